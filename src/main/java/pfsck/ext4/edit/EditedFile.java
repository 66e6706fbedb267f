package pfsck.ext4.edit;

import it.unimi.dsi.fastutil.longs.LongArrayList;
import it.unimi.dsi.fastutil.longs.LongCollection;
import it.unimi.dsi.fastutil.longs.LongList;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import pfsck.ext4.format.BlockMap;
import pfsck.ext4.format.BlockMap.Run;
import pfsck.ext4.format.ExtentNode;
import pfsck.ext4.format.Feature;
import pfsck.ext4.format.FileSizes;
import pfsck.ext4.format.FileType;
import pfsck.ext4.format.Inode;
import pfsck.ext4.format.Layout;

/**
 * One inode and its blocks while they are being changed. Blocks are marked and freed at once; the
 * inode and its map are written by {@link #save}. Not thread-safe.
 */
public final class EditedFile {

  /** A block of a map leads to more than this many others, and no map has more levels. */
  private static final int SMALLEST_FAN_OUT = 64;

  private static final int DEEPEST_MAP = ExtentNode.MAX_DEPTH;

  private final Editor editor;
  private final Layout layout;
  private final long number;
  private final Inode inode;
  private final NavigableMap<Long, Run> runs = new TreeMap<>();
  private final boolean whole;
  private LongList treeBlocks;
  private boolean remapped;

  EditedFile(Editor editor, long number, Inode inode) throws IOException {
    this.editor = editor;
    this.layout = editor.layout();
    this.number = number;
    this.inode = inode;
    BlockMap map = BlockMap.of(editor.fs(), inode);
    map.runs().forEach(this::insert);
    this.treeBlocks = new LongArrayList(map.treeBlocks());
    this.whole = map.isWhole();
  }

  public long number() {
    return number;
  }

  /** The inode that {@link #save} will write. */
  public Inode inode() {
    return inode;
  }

  /** Whether the map could be read in full. Saving a changed map drops what could not. */
  public boolean isWhole() {
    return whole;
  }

  /** The seed of the checksums of this file's blocks. */
  public int seed() {
    return editor.checksums().seedOf(number, inode.generation());
  }

  /** A copy of the runs, in logical order. */
  public List<Run> runs() {
    return new ArrayList<>(runs.values());
  }

  /** The extent nodes or indirect blocks, as last read or saved. */
  public LongList treeBlocks() {
    return treeBlocks;
  }

  /** The logical block after the last that is mapped. */
  public long end() {
    return runs.isEmpty() ? 0 : runs.lastEntry().getValue().end();
  }

  /** Where a logical block is, or 0 for a hole. */
  public long physical(long logical) {
    Map.Entry<Long, Run> entry = runs.floorEntry(logical);
    if (entry == null || logical >= entry.getValue().end()) {
      return 0;
    }
    return entry.getValue().start() + logical - entry.getKey();
  }

  /**
   * Replaces the whole map, and marks and frees nothing.
   *
   * @param reusable blocks that this file alone owns, and that the new tree may overwrite
   */
  public void setRuns(List<Run> disjoint, LongCollection reusable) {
    runs.clear();
    disjoint.forEach(this::insert);
    treeBlocks = new LongArrayList(reusable);
    remapped = true;
  }

  /** Maps a run and marks it used, freeing whatever its logical range held. */
  public void map(Run run) throws IOException {
    unmap(run.logical(), run.end());
    editor.space().markBlocks(run.start(), run.length(), true);
    insert(run);
    remapped = true;
  }

  private void insert(Run run) {
    Run joined = run;
    Map.Entry<Long, Run> before = runs.lowerEntry(run.logical());
    if (before != null && continues(before.getValue(), run)) {
      joined = longer(before.getValue(), run.length());
    }
    Run after = runs.get(run.end());
    if (after != null && continues(run, after)) {
      runs.remove(after.logical());
      joined = longer(joined, after.length());
    }
    runs.put(joined.logical(), joined);
  }

  private static boolean continues(Run first, Run second) {
    return first.end() == second.logical()
        && first.start() + first.length() == second.start()
        && first.unwritten() == second.unwritten();
  }

  private static Run longer(Run run, long by) {
    return new Run(run.logical(), run.start(), run.length() + by, run.unwritten());
  }

  /** The part of a run between two logical blocks inside it. */
  public static Run slice(Run run, long from, long to) {
    return new Run(from, run.start() + from - run.logical(), to - from, run.unwritten());
  }

  /** Makes a hole of the logical blocks {@code from} up to {@code to}, and frees their clusters. */
  public void unmap(long from, long to) throws IOException {
    for (Map.Entry<Long, Run> entry = runs.lowerEntry(to);
        from < to && entry != null && entry.getValue().end() > from;
        entry = runs.lowerEntry(to)) {
      Run run = entry.getValue();
      runs.remove(run.logical());
      if (run.logical() < from) {
        runs.put(run.logical(), slice(run, run.logical(), from));
      }
      if (run.end() > to) {
        runs.put(to, slice(run, to, run.end()));
      }
      Run cut = slice(run, Math.max(from, run.logical()), Math.min(to, run.end()));
      editor.space().markBlocks(cut.start(), cut.length(), false);
      for (long edge : new long[] {cut.logical(), cut.end() - 1}) {
        long kept = clusterFor(edge);
        if (kept >= 0) {
          editor.space().markBlocks(kept, 1, true);
        }
      }
      remapped = true;
    }
  }

  /** The first block of the cluster that holds a logical block's neighbours, or -1 if none does. */
  private long clusterFor(long logical) {
    long mask = (1L << layout.clusterShift()) - 1;
    Map.Entry<Long, Run> entry = runs.floorEntry(logical | mask);
    if (entry == null || entry.getValue().end() <= (logical & ~mask)) {
      return -1;
    }
    return (entry.getValue().start() + Math.max(0, (logical & ~mask) - entry.getKey())) & ~mask;
  }

  /** Frees every block that lies wholly past {@code size} bytes, and sets the size. */
  public void truncate(long size) throws IOException {
    unmap((size + layout.blockSize() - 1) >>> layout.blockShift(), Long.MAX_VALUE);
    inode.setSize(size);
  }

  /**
   * Gives up every block, if there is room elsewhere for a file of {@code blocks} blocks. What is
   * written next then takes effect all at once, with the inode.
   */
  void vacate(long blocks) throws IOException {
    long clusters = (blocks >> layout.clusterShift()) + 1;
    if (editor.space().hasSpare(goal(), clusters + clusters / SMALLEST_FAN_OUT + DEEPEST_MAP)) {
      unmap(0, Long.MAX_VALUE);
      for (long block : treeBlocks.toLongArray()) {
        editor.space().markBlocks(block, 1, false);
      }
      setRuns(List.of(), LongList.of());
    }
  }

  /** Gives a logical block a place, unless it has one. The block's contents are not set. */
  public long allocate(long logical) throws IOException {
    long block = physical(logical);
    if (block == 0) {
      long cluster = clusterFor(logical);
      long first = cluster >= 0 ? cluster : editor.space().allocate(goal());
      block = first + (logical & ((1L << layout.clusterShift()) - 1));
      insert(new Run(logical, block, 1, false));
      remapped = true;
    }
    return block;
  }

  /** Writes one logical block, allocating it if it is a hole. The size is left as it is. */
  public void write(long logical, ByteBuffer block) throws IOException {
    long place = allocate(logical);
    if (runs.floorEntry(logical).getValue().unwritten()) {
      map(new Run(logical, place, 1, false));
    }
    editor.writeBlock(place, block);
  }

  /** Where new blocks should go: after the file's last, or else in the inode's group. */
  long goal() {
    return runs.isEmpty() ? layout.groupStart(layout.groupOfInode(number)) : physical(end() - 1);
  }

  /** Writes the map if it changed, and the inode with the block count that follows from it. */
  public void save() throws IOException {
    if (remapped) {
      LongList spare = new LongArrayList(treeBlocks);
      spare.removeIf((long block) -> editor.space().isContested(layout.clusterOf(block)));
      treeBlocks = new MapWriter(editor, this, spare).write();
      remapped = false;
    }
    inode.setBlockCount(Inode.blockCountOf(layout, inode.flags(), clusters()));
    if (inode.size() > FileSizes.SMALL && inode.type() == FileType.REGULAR) {
      editor.superblock().set(Feature.LARGE_FILE, true);
    }
    editor.writeInode(number, inode);
    editor.noteRecounted(number);
  }

  /** The clusters that the file is charged for: data, tree, attributes and their value inodes. */
  private long clusters() throws IOException {
    long count = treeBlocks.size() + (inode.attributeBlock() == 0 ? 0L : 1L);
    long previous = -1;
    for (Run run : runs.values()) {
      long first = layout.clusterOf(run.start());
      long last = layout.clusterOf(run.start() + run.length() - 1);
      count += last - first + (first == previous && layout.clusterShift() > 0 ? 0 : 1);
      previous = last;
    }
    int shift = layout.blockShift() + layout.clusterShift();
    for (Attribute attribute : valuesInInodes()) {
      if (!editor.fs().isUnchargedValue(attribute.valueInode(), number)) {
        count += (attribute.size() + (1L << shift) - 1) >> shift;
      }
    }
    return count;
  }

  private List<Attribute> valuesInInodes() throws IOException {
    List<Attribute> all = new ArrayList<>();
    if (layout.has(Feature.EA_INODE)) {
      AttributeStore store = new AttributeStore(editor);
      all.addAll(store.inInode(inode));
      all.addAll(store.inBlock(inode.attributeBlock()));
      all.removeIf(attribute -> attribute.valueInode() == 0);
    }
    return all;
  }

  /** Deletes the file: frees its blocks, its attributes and its inode, and writes it. */
  public void release(long time) throws IOException {
    if (!runs.isEmpty() || !treeBlocks.isEmpty()) {
      truncate(0);
      remapped = true;
    }
    new AttributeStore(editor).release(inode, time);
    inode.setLinks(0);
    inode.setDeletionTime(time);
    save();
    editor.space().markInode(number, false, inode.type() == FileType.DIRECTORY);
  }
}
