package pfsck.ext4.edit;

import it.unimi.dsi.fastutil.longs.LongOpenHashSet;
import it.unimi.dsi.fastutil.longs.LongSet;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.BitSet;
import org.jspecify.annotations.Nullable;
import pfsck.base.io.Overlay;
import pfsck.ext4.format.Checksums;
import pfsck.ext4.format.ExtentNode;
import pfsck.ext4.format.Feature;
import pfsck.ext4.format.FileSystem;
import pfsck.ext4.format.FileType;
import pfsck.ext4.format.GroupTable;
import pfsck.ext4.format.Inode;
import pfsck.ext4.format.Layout;
import pfsck.ext4.format.Superblock;

/**
 * Changes a file system inside an overlay. Inodes and blocks are written at once; the superblock,
 * descriptors and bitmaps are held until {@link #flush}. Not thread-safe.
 */
public final class Editor {
  /** The fields past the first 128 bytes that a new inode gets. */
  public static final int EXTRA_SIZE = 32;

  private final Overlay overlay;
  private final FileSystem fs;
  private final Layout layout;
  private final Superblock superblock;
  private final Checksums checksums;
  private final BitSet changedGroups = new BitSet();
  private final LongSet recounted = new LongOpenHashSet();
  private final Space space;

  /** Edits by the bitmaps on disk. The descriptors of {@code fs} are changed in place. */
  public Editor(Overlay overlay, FileSystem fs) {
    this(overlay, fs, null);
  }

  /** Edits by what a check counted, where the bitmaps on disk cannot be trusted. */
  public Editor(Overlay overlay, FileSystem fs, @Nullable Counted counted) {
    this.overlay = overlay;
    this.fs = fs.on(overlay);
    this.layout = fs.layout();
    this.superblock = fs.superblock().copy();
    this.checksums = new Checksums(layout);
    this.space = new Space(this, counted);
  }

  /** The file system as edited so far. */
  public FileSystem fs() {
    return fs;
  }

  public Layout layout() {
    return layout;
  }

  /** The superblock that {@link #flush} will write. Changes to it do not reach {@link #layout}. */
  public Superblock superblock() {
    return superblock;
  }

  public Checksums checksums() {
    return checksums;
  }

  public Space space() {
    return space;
  }

  public long get(int group, GroupTable.Field field) {
    return fs.groups().get(group, field);
  }

  public void set(int group, GroupTable.Field field, long value) {
    fs.groups().set(group, field, value);
    rewriteDescriptor(group);
  }

  /** Has {@link #flush} write this descriptor, with a valid checksum. */
  public void rewriteDescriptor(int group) {
    changedGroups.set(group);
  }

  /** A block of zeros. */
  public ByteBuffer newBlock() {
    return zeros(layout.blockSize());
  }

  static ByteBuffer zeros(int size) {
    return ByteBuffer.allocate(size).order(ByteOrder.LITTLE_ENDIAN);
  }

  /** Writes the whole of {@code data}, whatever its position, from the start of a block. */
  public void writeBlock(long block, ByteBuffer data) throws IOException {
    write(block << layout.blockShift(), data);
  }

  /** Writes the whole of {@code data}, whatever its position. */
  public void write(long offset, ByteBuffer data) throws IOException {
    overlay.write(offset, data.duplicate().clear());
  }

  /** Writes an inode with a valid checksum. */
  public void writeInode(long number, Inode inode) throws IOException {
    checksums.seal(number, inode);
    write(fs.inodeOffset(number), inode.buffer().slice(inode.offset(), layout.inodeSize()));
  }

  /** Whether {@link EditedFile#save} has set this inode's block count. */
  public boolean hasRecounted(long number) {
    return recounted.contains(number);
  }

  void noteRecounted(long number) {
    recounted.add(number);
  }

  /** An inode of all zeros, not yet written. */
  public Inode blankInode() {
    return new Inode(layout).wrap(zeros(layout.inodeSize()), 0);
  }

  /** Opens an inode for which {@link FileSystem#hasInode} holds. */
  public EditedFile open(long number) throws IOException {
    return open(number, fs.readInode(number));
  }

  /** Opens an inode with other contents than it has on disk, reading the map that they give. */
  public EditedFile open(long number, Inode inode) throws IOException {
    return new EditedFile(this, number, inode);
  }

  /**
   * Starts an empty file with one link in place of whatever this inode held. Save it to keep it.
   */
  public EditedFile create(long number, int mode, long time) throws IOException {
    Inode inode = blankInode();
    initialise(layout, inode, mode, time);
    space.markInode(number, true, inode.type() == FileType.DIRECTORY);
    return open(number, inode);
  }

  /** Makes a blank inode an empty file with one link. */
  public static void initialise(Layout layout, Inode inode, int mode, long time) {
    inode.setMode(mode);
    inode.setLinks(1);
    inode.setAccessTime(time);
    inode.setChangeTime(time);
    inode.setModifyTime(time);
    if (layout.inodeSize() > Inode.OLD_SIZE) {
      inode.setExtraSize(EXTRA_SIZE);
    }
    if (layout.has(Feature.EXTENT)) {
      inode.setFlags(Inode.EXTENTS);
      new ExtentNode().wrap(inode).setHeader(0, 0);
    }
  }

  /** Writes the changed bitmaps and descriptors, and the primary superblock with their totals. */
  public void flush() throws IOException {
    flushGroups();
    superblock.seal();
    write(Superblock.OFFSET, superblock.bytes());
  }

  /** A flush for recovery, which may be going by a backup: the primary gets only what follows. */
  public void flushToPrimary() throws IOException {
    flushGroups();
    Superblock.changePrimary(
        overlay,
        primary -> {
          primary.set(Superblock.Field.FREE_BLOCKS, superblock.get(Superblock.Field.FREE_BLOCKS));
          primary.set(Superblock.Field.FREE_INODES, superblock.get(Superblock.Field.FREE_INODES));
          if (superblock.has(Feature.LARGE_FILE) && !layout.has(Feature.LARGE_FILE)) {
            primary.set(Feature.LARGE_FILE, true);
          }
        });
  }

  private void flushGroups() throws IOException {
    space.flush();
    int size = layout.descriptorSize();
    for (int group : changedGroups.stream().toArray()) {
      fs.groups().seal(group, checksums);
      int index = group / layout.descriptorsPerBlock();
      int at = group % layout.descriptorsPerBlock() * size;
      long block = layout.descriptorBlock(index, 0);
      write((block << layout.blockShift()) + at, fs.groups().block(index).slice(at, size));
    }
    if (!changedGroups.isEmpty()) {
      sumFreeCounts();
    }
    changedGroups.clear();
  }

  /** Sets the superblock's free counts to the sums of the descriptors'. */
  public void sumFreeCounts() {
    long clusters = 0;
    long inodes = 0;
    for (int group = 0; group < layout.groups(); group++) {
      clusters += get(group, GroupTable.Field.FREE_CLUSTERS);
      inodes += get(group, GroupTable.Field.FREE_INODES);
    }
    superblock.set(Superblock.Field.FREE_BLOCKS, clusters << layout.clusterShift());
    superblock.set(Superblock.Field.FREE_INODES, inodes);
  }
}
