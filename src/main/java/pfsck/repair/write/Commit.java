package pfsck.repair.write;

import java.io.IOException;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.function.LongFunction;
import org.jspecify.annotations.Nullable;
import pfsck.base.io.Device;
import pfsck.base.io.Overlay;
import pfsck.base.io.Overlay.Range;
import pfsck.ext4.format.Superblock;
import pfsck.ext4.format.Superblock.Field;

/**
 * Writes an overlay to the device below it, in an order that leaves a crash at any point undoable
 * and repairable: the undo file, a mark in the superblock, each {@link Stage}, and a sync after
 * every one of those. Only blocks that differ are saved and written.
 */
public final class Commit {
  /** When a block is written. */
  public enum Stage {
    /** Newly allocated blocks, which must hold their contents before anything points to them. */
    NEW,
    CHANGED,
    /** Bitmaps. Until the inodes are in place, the old ones show where lost directories lie. */
    BITMAPS,
    /** The journal's superblock: until it is written, the journal can be replayed again. */
    JOURNAL,
    /** Writing the superblock clears the mark. */
    SUPERBLOCK,
    /** Writing the MMP block lets other hosts in again. */
    MMP
  }

  private static final int LONGEST_WRITE = 256 << 10;

  private final Overlay changes;
  private final int blockSize;
  private final @Nullable Mmp mmp;
  private final Superblock after;
  private final Map<Stage, List<Range>> stages = new EnumMap<>(Stage.class);
  private final List<Range> saved = new ArrayList<>();
  private Superblock mark;

  /**
   * Compares the overlay with the device.
   *
   * @param stageOf the stage of a block, one of the first four
   */
  public Commit(Overlay changes, int blockSize, LongFunction<Stage> stageOf, @Nullable Mmp mmp)
      throws IOException {
    this.changes = changes;
    this.blockSize = blockSize;
    this.mmp = mmp;
    this.after = superblockOf(changes);
    this.mark = marked(superblockOf(changes.below()), after);
    long superblock = Superblock.OFFSET / blockSize;
    long guard = mmp == null ? -1 : mmp.offset() / blockSize;
    for (Range range : changes.changes(blockSize)) {
      for (long block = range.offset() / blockSize; block < range.end() / blockSize; block++) {
        if (block != superblock && block != guard && differs(block)) {
          add(block, stageOf.apply(block));
        }
      }
    }
    if (!stages.isEmpty() || differs(superblock) || (mmp != null && differs(guard))) {
      addLast(superblock, Stage.SUPERBLOCK);
      if (mmp != null) {
        addLast(guard, Stage.MMP);
      }
    }
  }

  private boolean differs(long block) throws IOException {
    long offset = block * blockSize;
    return !changes.read(offset, blockSize).equals(changes.below().read(offset, blockSize));
  }

  /**
   * Adds a block that the mark or the claim will change, even if it ends as it began. The overlay
   * gets a copy, since by the time it is written the device below no longer has those bytes.
   */
  private void addLast(long block, Stage stage) throws IOException {
    changes.write(block * blockSize, changes.read(block * blockSize, blockSize));
    add(block, stage);
  }

  private void add(long block, Stage stage) {
    extend(stages.computeIfAbsent(stage, unused -> new ArrayList<>()), block * blockSize);
    extend(saved, block * blockSize);
  }

  private void extend(List<Range> ranges, long offset) {
    Range last = ranges.isEmpty() ? null : ranges.get(ranges.size() - 1);
    if (last != null && last.end() == offset && last.length() < LONGEST_WRITE) {
      ranges.set(ranges.size() - 1, new Range(last.offset(), last.length() + blockSize));
    } else {
      ranges.add(new Range(offset, blockSize));
    }
  }

  static Superblock superblockOf(Device device) throws IOException {
    return new Superblock(device.read(Superblock.OFFSET, Superblock.SIZE));
  }

  /**
   * The superblock while blocks are being written: the old one, which may still call for a journal
   * replay, marked as not clean and as having errors. A checksum that failed still fails.
   */
  static Superblock marked(Superblock before, Superblock after) {
    Superblock marked = before.hasMagic() ? before.copy() : after.copy();
    boolean sealed = marked.checksumMatches();
    long state = marked.get(Field.STATE);
    marked.set(Field.STATE, (state & ~Superblock.STATE_CLEAN) | Superblock.STATE_ERRORS);
    if (sealed) {
      marked.seal();
    }
    return marked;
  }

  /** An undo uses its repair's mark, so that it too can be run again after a crash. */
  void markWith(Superblock superblock) {
    mark = superblock;
  }

  public boolean isEmpty() {
    return stages.isEmpty();
  }

  /** How many blocks differ. */
  public long blocks() {
    return stages.values().stream().flatMap(List::stream).mapToLong(Range::length).sum()
        / blockSize;
  }

  /** The size in bytes that the undo file will have. */
  public long undoSize() {
    return new UndoWriter(blockSize, saved).size();
  }

  /** Writes and syncs the undo file. */
  public void saveUndo(Storage file) throws IOException {
    new UndoWriter(blockSize, saved).write(file, changes.below(), after);
  }

  /** Waits, under MMP, until no other host can have the file system. */
  public void claim(Storage device) throws IOException {
    if (mmp != null) {
      mmp.claim(device);
    }
  }

  /** Marks the file system, and writes all that must precede the emptying of its journal. */
  public void begin(Storage device) throws IOException {
    device.write(Superblock.OFFSET, mark.bytes());
    device.sync();
    write(device, Stage.NEW, Stage.CHANGED, Stage.BITMAPS);
  }

  /** Writes the rest, which clears the mark. */
  public void finish(Storage device) throws IOException {
    write(device, Stage.JOURNAL, Stage.SUPERBLOCK, Stage.MMP);
  }

  private void write(Storage device, Stage... order) throws IOException {
    for (Stage stage : order) {
      List<Range> ranges = stages.get(stage);
      if (ranges != null) {
        for (Range range : ranges) {
          device.write(range.offset(), changes.read(range.offset(), (int) range.length()));
        }
        device.sync();
      }
    }
  }
}
