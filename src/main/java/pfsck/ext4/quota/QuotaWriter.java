package pfsck.ext4.quota;

import static pfsck.ext4.quota.QuotaFile.BLOCK_SIZE;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import pfsck.base.io.Overlay;
import pfsck.ext4.format.Feature;
import pfsck.ext4.format.FileSystem;
import pfsck.ext4.quota.QuotaEntry.Field;

/** Changes the usage in quota files, or makes a whole file anew. */
public final class QuotaWriter {
  private static final int WEEK_SECONDS = 7 * 24 * 60 * 60;

  private final List<ByteBuffer> blocks = new ArrayList<>();
  private final SortedMap<Long, QuotaEntry> entries = new TreeMap<>();

  private QuotaWriter() {}

  /** Adds {@code change} to the entries that exist. The check will report any that do not. */
  static void adjust(FileSystem fs, Overlay overlay, QuotaUsage change) throws IOException {
    for (QuotaType type : QuotaType.values()) {
      Optional<QuotaFile> file =
          fs.layout().has(Feature.QUOTA) ? QuotaFile.open(fs, type) : Optional.empty();
      if (file.isPresent() && file.get().hasKnownVersion()) {
        adjust(file.get(), overlay, change.of(type));
      }
    }
  }

  private static void adjust(QuotaFile file, Overlay overlay, QuotaUsage.Table change)
      throws IOException {
    file.walk(
        file.mappedBlocks(),
        (entry, block) -> {
          long id = entry.get(Field.ID);
          if (change.bytes(id) != 0 || change.inodes(id) != 0) {
            entry.set(Field.BYTES, entry.get(Field.BYTES) + change.bytes(id));
            entry.set(Field.INODES, entry.get(Field.INODES) + change.inodes(id));
            entry.markUsed();
            overlay.write(file.offsetOf(block), entry.buffer());
          }
        });
  }

  /**
   * The contents of a valid file with the counted usage, and with the limits and grace periods that
   * can still be read from the present one.
   */
  public static ByteBuffer rebuild(FileSystem fs, QuotaType type, QuotaUsage counted)
      throws IOException {
    QuotaWriter writer = new QuotaWriter();
    ByteBuffer header = writer.blocks.get(writer.addBlock());
    header.putInt(QuotaFile.MAGIC, type.magic()).putInt(QuotaFile.VERSION, 1);
    header.putInt(QuotaFile.BYTES_GRACE, WEEK_SECONDS).putInt(QuotaFile.INODES_GRACE, WEEK_SECONDS);
    Optional<QuotaFile> old = QuotaFile.open(fs, type);
    if (old.isPresent()) {
      writer.salvage(old.get(), type, header);
    }
    QuotaUsage.Table table = counted.of(type);
    for (long id : table.ids()) {
      writer.entry(id).set(Field.BYTES, table.bytes(id));
      writer.entry(id).set(Field.INODES, table.inodes(id));
    }
    return writer.assemble(header);
  }

  private void salvage(QuotaFile old, QuotaType type, ByteBuffer header) throws IOException {
    boolean known = (int) old.header(QuotaFile.MAGIC) == type.magic();
    if (known) {
      header.putInt(QuotaFile.BYTES_GRACE, (int) old.header(QuotaFile.BYTES_GRACE));
      header.putInt(QuotaFile.INODES_GRACE, (int) old.header(QuotaFile.INODES_GRACE));
    }
    old.walk(
        old.mappedBlocks(),
        (found, block) -> {
          // An entry that the tree does not lead to may be any bytes, and its limits harmful.
          long id = found.get(Field.ID);
          if (old.blockOf(id) == block && hasLimits(found)) {
            for (Field field : Field.values()) {
              boolean usage = field == Field.BYTES || field == Field.INODES;
              entry(id).set(field, usage ? 0 : found.get(field));
            }
          }
        });
  }

  private static boolean hasLimits(QuotaEntry entry) {
    return (entry.get(Field.INODES_HARD_LIMIT)
            | entry.get(Field.INODES_SOFT_LIMIT)
            | entry.get(Field.KIBIBYTES_HARD_LIMIT)
            | entry.get(Field.KIBIBYTES_SOFT_LIMIT))
        != 0;
  }

  private QuotaEntry entry(long id) {
    return entries.computeIfAbsent(
        id,
        unused -> {
          QuotaEntry entry = new QuotaEntry(true);
          entry.wrap(blank(entry.size()), 0).set(Field.ID, id);
          return entry;
        });
  }

  private ByteBuffer assemble(ByteBuffer header) {
    addBlock();
    int open = 0;
    for (QuotaEntry entry : entries.values()) {
      open = open == 0 ? addBlock() : open;
      ByteBuffer block = blocks.get(open);
      int count = block.getShort(QuotaFile.ENTRY_COUNT);
      int at = QuotaFile.ENTRIES + count * entry.size();
      entry.markUsed();
      block.put(at, entry.buffer(), 0, entry.size());
      block.putShort(QuotaFile.ENTRY_COUNT, (short) (count + 1));
      link(entry.get(Field.ID), open);
      open = at + 2 * entry.size() <= BLOCK_SIZE ? open : 0;
    }
    header.putInt(QuotaFile.BLOCKS, blocks.size()).putInt(QuotaFile.FIRST_BLOCK_WITH_ROOM, open);
    ByteBuffer whole = blank(Math.multiplyExact(blocks.size(), BLOCK_SIZE));
    blocks.forEach(whole::put);
    return whole.flip();
  }

  private void link(long id, int target) {
    ByteBuffer node = blocks.get(QuotaFile.ROOT);
    for (int level = 0; level < QuotaFile.LEVELS - 1; level++) {
      int slot = QuotaFile.slot(id, level);
      if (node.getInt(slot) == 0) {
        node.putInt(slot, addBlock());
      }
      node = blocks.get(node.getInt(slot));
    }
    node.putInt(QuotaFile.slot(id, QuotaFile.LEVELS - 1), target);
  }

  private int addBlock() {
    blocks.add(blank(BLOCK_SIZE));
    return blocks.size() - 1;
  }

  private static ByteBuffer blank(int size) {
    return ByteBuffer.allocate(size).order(ByteOrder.LITTLE_ENDIAN);
  }
}
