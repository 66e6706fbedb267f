package pfsck.ext4.recovery;

import static java.lang.Integer.toUnsignedLong;
import static pfsck.ext4.problem.OrphanProblem.ORPHAN_BLOCK_CHECKSUM_WRONG;
import static pfsck.ext4.problem.OrphanProblem.ORPHAN_BLOCK_MAGIC_WRONG;
import static pfsck.ext4.problem.OrphanProblem.ORPHAN_BLOCK_NOT_EMPTY;
import static pfsck.ext4.problem.OrphanProblem.ORPHAN_FILE_MISSING;
import static pfsck.ext4.problem.OrphanProblem.ORPHAN_FILE_SIZE_WRONG;
import static pfsck.ext4.problem.OrphanProblem.ORPHAN_FILE_TOO_LARGE;

import it.unimi.dsi.fastutil.longs.LongArrayList;
import it.unimi.dsi.fastutil.longs.LongList;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.function.LongConsumer;
import pfsck.base.cancel.Cancellation;
import pfsck.base.io.Overlay;
import pfsck.ext4.format.BlockMap;
import pfsck.ext4.format.BlockMap.Run;
import pfsck.ext4.format.Checksums;
import pfsck.ext4.format.Crc32c;
import pfsck.ext4.format.Feature;
import pfsck.ext4.format.FileSystem;
import pfsck.ext4.format.FileType;
import pfsck.ext4.format.Inode;
import pfsck.ext4.format.Layout;
import pfsck.ext4.format.Superblock.Field;
import pfsck.ext4.problem.Findings;

/** The orphan file: blocks of inode numbers, each of which ends in a magic and a checksum. */
public final class OrphanFile {
  /** The kernel holds all of the file in memory, and refuses a larger one. */
  public static final int MOST_BLOCKS = 512;

  private static final int MAGIC = 0x0B10_CA04;
  private static final int TAIL_SIZE = 8;
  private static final int READ_SIZE = 1 << 18;

  private final FileSystem fs;
  private final Layout layout;
  private final Findings findings;
  private final Checksums checksums;
  private final long number;
  private final ByteBuffer blank;
  private final LongList occupied = new LongArrayList();
  private int seed;

  OrphanFile(FileSystem fs, Findings findings) {
    this.fs = fs;
    this.layout = fs.layout();
    this.findings = findings;
    this.checksums = new Checksums(layout);
    this.number = fs.superblock().get(Field.ORPHAN_FILE_INODE);
    this.blank = ByteBuffer.allocate(layout.blockSize() - TAIL_SIZE);
  }

  /** A block with no entries, for the place {@code block} in the file with this checksum seed. */
  public static ByteBuffer emptyBlock(Layout layout, int inodeSeed, long block) {
    int size = layout.blockSize();
    ByteBuffer bytes = ByteBuffer.allocate(size).order(ByteOrder.LITTLE_ENDIAN);
    if (layout.hasChecksums()) {
      int sum = new Crc32c().of(seedOf(inodeSeed, block), bytes, 0, size - TAIL_SIZE);
      bytes.putInt(size - Integer.BYTES, sum);
    }
    return bytes.putInt(size - TAIL_SIZE, MAGIC);
  }

  private static int seedOf(int inodeSeed, long block) {
    return Crc32c.ofInt(Crc32c.ofInt(inodeSeed, (int) block), (int) (block >>> 32));
  }

  /** Validates the file, and gives each entry of its valid blocks. */
  void read(LongConsumer each, Cancellation cancellation) throws IOException {
    Inode inode =
        number >= layout.firstInode() && fs.hasInode(number) ? fs.readInode(number) : null;
    if (inode == null || inode.type() != FileType.REGULAR || inode.links() == 0) {
      findings.add(ORPHAN_FILE_MISSING, number);
      return;
    }
    seed = checksums.seedOf(number, inode.generation());
    BlockMap map = BlockMap.of(fs, inode);
    int shift = layout.blockShift();
    long blocks = Math.min(Math.min(inode.size() >>> shift, map.firstHole()), layout.blocks());
    if (blocks << shift != inode.size()) {
      findings.inInode(ORPHAN_FILE_SIZE_WRONG, number, inode.size(), map.firstHole() << shift);
    } else if (blocks > MOST_BLOCKS) {
      findings.inInode(ORPHAN_FILE_TOO_LARGE, number, blocks, MOST_BLOCKS);
    }
    ByteBuffer buffer = ByteBuffer.allocate(READ_SIZE).order(ByteOrder.LITTLE_ENDIAN);
    for (Run run : map.runs()) {
      long length = Math.min(run.end(), blocks) - run.logical();
      for (long done = 0; done < length; done += READ_SIZE >> shift) {
        cancellation.check();
        int count = (int) Math.min(length - done, READ_SIZE >> shift);
        fs.device().read((run.start() + done) << shift, buffer.clear().limit(count << shift));
        for (int i = 0; i < count; i++) {
          readBlock(run.start() + done + i, buffer, i << shift, findings, each);
        }
      }
    }
    if (blocks << shift != inode.size() && layout.hasChecksums()) {
      readPast(blocks, map, each);
    }
  }

  /** A block's checksum covers its place, so it shows the file's blocks past a hole too. */
  private void readPast(long first, BlockMap map, LongConsumer each) throws IOException {
    Findings unreported = new Findings(0);
    int left = MOST_BLOCKS;
    for (Run run : map.runs()) {
      for (long i = Math.max(0, first - run.logical()); i < run.length() && left > 0; i++, left--) {
        readBlock(run.start() + i, fs.readBlock(run.start() + i), 0, unreported, each);
      }
    }
  }

  private void readBlock(long block, ByteBuffer buffer, int at, Findings into, LongConsumer each) {
    int size = blank.capacity();
    int magic = buffer.getInt(at + size);
    int stored = buffer.getInt(at + size + Integer.BYTES);
    int sum = layout.hasChecksums() ? checksums.of(seedOf(seed, block), buffer, at, size) : stored;
    if (magic != MAGIC) {
      into.inBlock(ORPHAN_BLOCK_MAGIC_WRONG, number, block, toUnsignedLong(magic));
    } else if (sum != stored) {
      into.inBlock(
          ORPHAN_BLOCK_CHECKSUM_WRONG, number, block, toUnsignedLong(stored), toUnsignedLong(sum));
    } else if (!buffer.slice(at, size).equals(blank)) {
      occupied.add(block);
      for (int entry = at; entry < at + size; entry += Integer.BYTES) {
        long inode = toUnsignedLong(buffer.getInt(entry));
        if (inode != 0 && layout.has(Feature.ORPHAN_PRESENT)) {
          each.accept(inode);
        } else if (inode != 0) {
          into.inBlock(ORPHAN_BLOCK_NOT_EMPTY, number, block, inode);
        }
      }
    }
  }

  /** Empties the blocks whose entries {@link #read} gave. */
  void clear(Overlay overlay) throws IOException {
    for (int i = 0; layout.has(Feature.ORPHAN_PRESENT) && i < occupied.size(); i++) {
      long block = occupied.getLong(i);
      overlay.write(block << layout.blockShift(), emptyBlock(layout, seed, block));
    }
  }
}
