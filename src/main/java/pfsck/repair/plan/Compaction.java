package pfsck.repair.plan;

import it.unimi.dsi.fastutil.longs.LongList;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import pfsck.base.cancel.Cancellation;
import pfsck.base.collect.Bitmap;
import pfsck.base.io.Overlay;
import pfsck.check.CheckResult;
import pfsck.ext4.edit.Directory;
import pfsck.ext4.edit.EditedFile;
import pfsck.ext4.edit.Editor;
import pfsck.ext4.edit.NewEntry;
import pfsck.ext4.format.BlockMap.Run;
import pfsck.ext4.format.DirectoryEntry;
import pfsck.ext4.format.Feature;
import pfsck.ext4.format.FileSystem;
import pfsck.ext4.format.Inode;
import pfsck.ext4.format.Layout;
import pfsck.ext4.problem.Findings;
import pfsck.ext4.quota.QuotaChange;
import pfsck.ext4.recovery.FileSystemOpener;

/**
 * What {@code -D} does to a clean file system: packs each directory of several blocks, and gives it
 * a hashed index. A directory is written to free blocks, and its old ones are freed only after all
 * have been placed, so a crash leaves each directory either as it was or as it will be.
 */
public final class Compaction {
  /**
   * What was done.
   *
   * @param wantingSpace directories that were left as they are, for lack of free blocks
   */
  public record Summary(long rewritten, long blocksBefore, long blocksAfter, long wantingSpace) {}

  private static final byte[] LOST_AND_FOUND = "lost+found".getBytes(StandardCharsets.US_ASCII);
  private static final int DOTS_SIZE = 2 * DirectoryEntry.sizeFor(2);

  /** An index block has an entry of 8 bytes for each child, after a header of at most 40. */
  private static final int INDEX_ENTRY_SIZE = 8;

  private static final int INDEX_OVERHEAD = 40;

  /** Room for a map of one extent for each block, which is the worst that free space can give. */
  private static final int BLOCKS_PER_MAP_BLOCK = 64;

  private static final int DEEPEST_MAP = 5;

  private final Overlay overlay;
  private final CheckResult clean;
  private final Editor editor;
  private final Layout layout;
  private final QuotaChange quota;
  private final Bitmap written;
  private final List<Run> vacated = new ArrayList<>();
  private long freeClusters;
  private Summary summary = new Summary(0, 0, 0, 0);

  /** {@code clean} is a check of the overlay that found no damage. */
  public Compaction(Overlay overlay, CheckResult clean) throws IOException {
    FileSystem fs = FileSystemOpener.open(overlay, 0, 0, new Findings(0)).orElseThrow().fs();
    this.overlay = overlay;
    this.clean = clean;
    this.editor = new Editor(overlay, fs);
    this.layout = fs.layout();
    this.quota = new QuotaChange(editor);
    this.written = new Bitmap(layout.blocks());
    this.freeClusters = layout.clusters() - clean.clustersInUse().count(0, layout.clusters());
  }

  /**
   * Rewrites the directories in the overlay.
   *
   * @param usedBefore the clusters that were in use before the repair, and still are on the device
   * @param now seconds since 1970
   */
  public Summary run(Bitmap usedBefore, long now, Cancellation cancellation) throws IOException {
    reserve(usedBefore);
    // Its empty blocks are there so that a repair needs no free ones.
    long spared =
        Directory.read(editor, editor.open(Inode.ROOT))
            .find(LOST_AND_FOUND)
            .map(NewEntry::inode)
            .orElse(0L);
    Bitmap directories = clean.directories();
    long end = directories.size();
    for (long number = directories.nextSet(0, end);
        number < end;
        number = directories.nextSet(number + 1, end)) {
      cancellation.check();
      Inode inode = editor.fs().readInode(number);
      if (number != spared && inode.size() > layout.blockSize() && !inode.has(Inode.INLINE_DATA)) {
        consider(editor.open(number, inode));
      }
    }
    if (summary.rewritten > 0) {
      for (Run run : vacated) {
        editor.space().markBlocks(run.start(), run.length(), false);
      }
      quota.writeTo(overlay);
      CheckStamp.markWritten(editor.superblock(), now);
      editor.flush();
    }
    return summary;
  }

  /** Whether a block was free, and now belongs to a directory. */
  public boolean isNew(long block) {
    return block < written.size() && written.get(block);
  }

  /** Keeps the directories out of the blocks that the repair has freed in the overlay only. */
  private void reserve(Bitmap usedBefore) throws IOException {
    Bitmap used = clean.clustersInUse();
    long end = Math.min(usedBefore.size(), used.size());
    for (long first = usedBefore.nextSet(0, end), next;
        first < end;
        first = usedBefore.nextSet(next, end)) {
      next = used.get(first) ? used.nextClear(first, end) : first + 1;
      if (!used.get(first)) {
        Run cluster = new Run(0, layout.firstBlockOfCluster(first), 1, false);
        editor.space().markBlocks(cluster.start(), cluster.length(), true);
        vacated.add(cluster);
        freeClusters--;
      }
    }
  }

  private void consider(EditedFile file) throws IOException {
    Directory directory = Directory.read(editor, file);
    long had = file.end();
    long most = mostBlocksFor(directory.entries());
    boolean lacksIndex = layout.has(Feature.DIR_INDEX) && !file.inode().has(Inode.INDEXED);
    if (had <= most && !lacksIndex) {
      return;
    }
    long needed = (most >> layout.clusterShift()) + most / BLOCKS_PER_MAP_BLOCK + DEEPEST_MAP;
    if (needed > freeClusters) {
      summary =
          new Summary(
              summary.rewritten,
              summary.blocksBefore,
              summary.blocksAfter,
              summary.wantingSpace + 1);
      return;
    }
    rewrite(directory, file);
    summary =
        new Summary(
            summary.rewritten + 1,
            summary.blocksBefore + had,
            summary.blocksAfter + file.end(),
            summary.wantingSpace);
  }

  private void rewrite(Directory directory, EditedFile file) throws IOException {
    Inode inode = file.inode();
    quota.refund(inode);
    vacated.addAll(blocksOf(file));
    file.setRuns(List.of(), LongList.of());
    directory.save();
    // Only under an index may a link count of 1 stand for "too many to count".
    if (inode.links() == 1 && !inode.has(Inode.INDEXED)) {
      inode.setLinks((int) clean.references(file.number()));
      file.save();
    }
    quota.charge(inode);
    for (Run run : blocksOf(file)) {
      written.setUnshared(run.start(), run.start() + run.length());
      freeClusters -=
          layout.clusterOf(run.start() + run.length() - 1) - layout.clusterOf(run.start()) + 1;
    }
  }

  private static List<Run> blocksOf(EditedFile file) {
    List<Run> all = file.runs();
    file.treeBlocks().forEach((long block) -> all.add(new Run(0, block, 1, false)));
    return all;
  }

  /** The most blocks that these entries take when packed. A leaf wastes less than one entry. */
  private long mostBlocksFor(List<NewEntry> entries) {
    long bytes = DOTS_SIZE;
    int longest = 0;
    for (NewEntry entry : entries) {
      int size =
          DirectoryEntry.sizeFor(entry.name().limit())
              + (entry.storedHashes() == 0 ? 0 : DirectoryEntry.STORED_HASH_SIZE);
      bytes += size;
      longest = Math.max(longest, size);
    }
    int leaf = layout.blockSize() - (layout.hasChecksums() ? DirectoryEntry.TAIL_SIZE : 0);
    if (bytes <= leaf) {
      return 1;
    }
    long blocks = bytes / (leaf - longest + Integer.BYTES) + 1;
    int children = (layout.blockSize() - INDEX_OVERHEAD) / INDEX_ENTRY_SIZE;
    for (long level = blocks; level > 1 && layout.has(Feature.DIR_INDEX); blocks += level) {
      level = (level + children - 1) / children;
    }
    return blocks;
  }
}
