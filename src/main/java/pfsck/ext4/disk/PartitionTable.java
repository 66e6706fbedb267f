package pfsck.ext4.disk;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.zip.CRC32;
import pfsck.base.io.Device;

/**
 * An MBR or a GPT. Partitions have the numbers that Linux gives them, so logical ones start at 5.
 *
 * @param kind {@code an MBR} or {@code a GPT}
 */
record PartitionTable(String kind, List<Partition> partitions) {
  /** A partition's place in bytes. It may pass the end of a disk that was cut short. */
  record Partition(int number, long offset, long length) {}

  static final int SECTOR = 512;
  static final int MBR_MAGIC_AT = 510;

  private static final short MBR_MAGIC = (short) 0xAA55;
  private static final int MBR_ENTRIES = 446;
  private static final int MBR_ENTRY_SIZE = 16;
  private static final int MBR_TYPE = 4;
  private static final int MBR_START = 8;
  private static final int MBR_LENGTH = 12;
  private static final int PROTECTIVE = 0xEE;
  private static final int PRIMARIES = 4;
  private static final int MOST_LOGICAL = 252;

  private static final long GPT_MAGIC = 0x5452415020494645L; // "EFI PART"
  private static final int GPT_SIZE = 12;
  private static final int GPT_CHECKSUM = 16;
  private static final int GPT_OWN_SECTOR = 24;
  private static final int GPT_ENTRIES_SECTOR = 72;
  private static final int GPT_ENTRY_COUNT = 80;
  private static final int GPT_ENTRY_SIZE = 84;
  private static final int GPT_ENTRIES_CHECKSUM = 88;
  private static final int GPT_LEAST_SIZE = 92;
  private static final int ENTRY_FIRST = 32;
  private static final int ENTRY_LAST = 40;
  private static final int LEAST_ENTRY_SIZE = 128;
  private static final int MOST_ENTRY_BYTES = 4 << 20;

  /**
   * Reads the table, if sector 0 has one. A boot loader's sector ends as an MBR does, and so may
   * give a table without partitions.
   *
   * @param sectorSize the unit of an MBR, which does not record it
   */
  static Optional<PartitionTable> read(Device disk, int sectorSize) throws IOException {
    Optional<List<Entry>> entries = entries(disk, 0);
    if (entries.isEmpty()) {
      return Optional.empty();
    }
    List<Partition> partitions = new ArrayList<>();
    List<Partition> logical = new ArrayList<>();
    for (Entry entry : entries.get()) {
      if (entry.type == PROTECTIVE) {
        return Optional.of(new PartitionTable("a GPT", gpt(disk)));
      } else if (entry.isExtended() && logical.isEmpty()) {
        logical = logical(disk, entry.start, sectorSize);
      } else if (!entry.isExtended()) {
        partitions.add(
            new Partition(entry.slot + 1, entry.start * sectorSize, entry.length * sectorSize));
      }
    }
    partitions.addAll(logical);
    return Optional.of(new PartitionTable("an MBR", partitions));
  }

  /** Whether a byte of the disk lies in a partition. */
  boolean covers(long offset) {
    for (Partition partition : partitions) {
      if (offset >= partition.offset && offset - partition.offset < partition.length) {
        return true;
      }
    }
    return false;
  }

  private record Entry(int slot, int type, long start, long length) {
    boolean isExtended() {
      return type == 0x05 || type == 0x0F || type == 0x85;
    }
  }

  private static Optional<List<Entry>> entries(Device disk, long offset) throws IOException {
    if (offset > disk.size() - SECTOR) {
      return Optional.empty();
    }
    ByteBuffer sector = disk.read(offset, SECTOR);
    if (sector.getShort(MBR_MAGIC_AT) != MBR_MAGIC) {
      return Optional.empty();
    }
    List<Entry> entries = new ArrayList<>();
    for (int slot = 0; slot < PRIMARIES; slot++) {
      int at = MBR_ENTRIES + slot * MBR_ENTRY_SIZE;
      if ((sector.get(at) & 0x7F) != 0) {
        return Optional.empty(); // That is no boot flag, so this is code.
      }
      long start = Integer.toUnsignedLong(sector.getInt(at + MBR_START));
      long length = Integer.toUnsignedLong(sector.getInt(at + MBR_LENGTH));
      if (start != 0 && length != 0) {
        entries.add(new Entry(slot, Byte.toUnsignedInt(sector.get(at + MBR_TYPE)), start, length));
      }
    }
    return Optional.of(entries);
  }

  /** Each logical partition has a sector of its own, which also says where the next one's is. */
  private static List<Partition> logical(Device disk, long extended, int sectorSize)
      throws IOException {
    List<Partition> found = new ArrayList<>();
    List<Long> seen = new ArrayList<>();
    for (long here = extended; !seen.contains(here) && seen.size() < MOST_LOGICAL; ) {
      seen.add(here);
      long next = here;
      for (Entry entry : entries(disk, here * sectorSize).orElse(List.of())) {
        if (entry.isExtended()) {
          next = extended + entry.start;
        } else {
          int number = PRIMARIES + 1 + found.size();
          found.add(
              new Partition(number, (here + entry.start) * sectorSize, entry.length * sectorSize));
        }
      }
      here = next;
    }
    return found;
  }

  /** Goes by the first header whose checksums hold: the primary, or the backup at the end. */
  private static List<Partition> gpt(Device disk) throws IOException {
    for (int size : new int[] {SECTOR, 4096}) {
      for (long sector : new long[] {1, disk.size() / size - 1}) {
        Optional<List<Partition>> partitions = gptAt(disk, sector, size);
        if (partitions.isPresent()) {
          return partitions.get();
        }
      }
    }
    return List.of();
  }

  private static Optional<List<Partition>> gptAt(Device disk, long sector, int size)
      throws IOException {
    long sectors = disk.size() / size;
    if (sector < 1 || sector >= sectors) {
      return Optional.empty();
    }
    ByteBuffer header = disk.read(sector * size, size);
    int length = header.getInt(GPT_SIZE);
    int stated = header.getInt(GPT_CHECKSUM);
    long start = header.getLong(GPT_ENTRIES_SECTOR);
    int count = header.getInt(GPT_ENTRY_COUNT);
    int each = header.getInt(GPT_ENTRY_SIZE);
    long bytes = (long) count * each;
    boolean valid =
        header.getLong(0) == GPT_MAGIC
            && length >= GPT_LEAST_SIZE
            && length <= size
            && checksum(header.putInt(GPT_CHECKSUM, 0), length) == stated
            && header.getLong(GPT_OWN_SECTOR) == sector
            && count > 0
            && each >= LEAST_ENTRY_SIZE
            && bytes <= MOST_ENTRY_BYTES
            && start > 0
            && start <= (disk.size() - bytes) / size;
    if (!valid) {
      return Optional.empty();
    }
    ByteBuffer entries = disk.read(start * size, (int) bytes);
    if (checksum(entries, (int) bytes) != header.getInt(GPT_ENTRIES_CHECKSUM)) {
      return Optional.empty();
    }
    List<Partition> found = new ArrayList<>();
    for (int i = 0, at = 0; i < count; i++, at += each) {
      long first = entries.getLong(at + ENTRY_FIRST);
      long last = entries.getLong(at + ENTRY_LAST);
      boolean typed = entries.getLong(at) != 0 || entries.getLong(at + Long.BYTES) != 0;
      if (typed && first > 0 && first <= last && last < Long.MAX_VALUE / size) {
        found.add(new Partition(i + 1, first * size, (last - first + 1) * size));
      }
    }
    return Optional.of(found);
  }

  private static int checksum(ByteBuffer bytes, int length) {
    CRC32 crc = new CRC32();
    crc.update(bytes.slice(0, length));
    return (int) crc.getValue();
  }
}
