package pfsck.repair.plan;

import java.io.IOException;
import java.nio.ByteBuffer;
import pfsck.ext4.edit.AttributeStore;
import pfsck.ext4.format.Attributes;
import pfsck.ext4.format.BlockMap;
import pfsck.ext4.format.DirectoryEntry;
import pfsck.ext4.format.ExtentNode;
import pfsck.ext4.format.Feature;
import pfsck.ext4.format.FileType;
import pfsck.ext4.format.FoldedName;
import pfsck.ext4.format.HtreeNode;
import pfsck.ext4.format.Inode;
import pfsck.ext4.format.InodeLooks;
import pfsck.ext4.format.Layout;
import pfsck.ext4.format.Superblock;
import pfsck.ext4.format.Views;

/** What an inode's contents show it to be, whatever its mode and flags say. Changes nothing. */
final class Evidence {
  static final int LAYOUT_FLAGS = Inode.EXTENTS | Inode.INLINE_DATA;

  private static final int ALL_PERMISSIONS = 0777;

  private final Round round;
  private final Layout layout;
  private final AttributeStore attributes;

  Evidence(Round round) {
    this.round = round;
    this.layout = round.layout;
    this.attributes = new AttributeStore(round.editor);
  }

  /** Whether an inode that the check did not read holds a file of this file system. */
  boolean isFile(long number) throws IOException {
    Inode inode = round.fs.readInode(number);
    return round.checksumsAreOwn()
        ? GroupFixes.holdsFile(round.editor, number, inode)
        : InodeLooks.isFile(inode);
  }

  boolean hasType(long number) throws IOException {
    return round.fs.readInode(number).type() != FileType.UNKNOWN;
  }

  /**
   * The type to give an inode.
   *
   * @param byEntry another type that an entry gives it, or {@link FileType#UNKNOWN}
   * @param faulty whether the inode breaks any rule as the type that it has
   */
  int type(long number, Inode inode, int byEntry, boolean faulty) throws IOException {
    int stated = inode.type();
    boolean mayBeDirectory =
        stated != FileType.REGULAR || byEntry == FileType.DIRECTORY || inode.links() > 1;
    if (mayBeDirectory && isDirectory(number, inode, stated, byEntry)) {
      return FileType.DIRECTORY;
    }
    boolean target = new Symlinks(round).isSound(inode);
    if (byEntry != FileType.UNKNOWN && faulty && suits(byEntry, inode, target)) {
      return byEntry;
    }
    boolean open = (inode.mode() & ALL_PERMISSIONS) == ALL_PERMISSIONS;
    // A mode and an entry that agree outweigh contents that happen to read as a target.
    boolean confirmed =
        stated == FileType.REGULAR && byEntry == FileType.UNKNOWN && hasTypedEntry(number);
    if (target && open && ((faulty && !confirmed) || stated == FileType.SYMLINK)) {
      return FileType.SYMLINK;
    }
    boolean holdsData = ownsBlocks(inode) || attributes.inlineData(inode).isPresent();
    return switch (stated) {
      case FileType.REGULAR, FileType.SYMLINK -> stated;
      // Every directory has a second link, in its own ".", unless it is too large to count them.
      case FileType.DIRECTORY ->
          faulty && inode.links() == 1 && !inode.has(Inode.INDEXED) ? FileType.REGULAR : stated;
      case FileType.UNKNOWN -> FileType.REGULAR;
      default -> holdsData && inode.size() != 0 ? FileType.REGULAR : stated;
    };
  }

  private boolean hasTypedEntry(long number) {
    return layout.has(Feature.FILETYPE) && round.survey.references(number) > 0;
  }

  private boolean suits(int type, Inode inode, boolean target) {
    return switch (type) {
      case FileType.DIRECTORY -> false;
      case FileType.SYMLINK -> target;
      case FileType.REGULAR -> true;
      default -> inode.size() == 0 && !ownsBlocks(inode);
    };
  }

  private boolean isDirectory(long number, Inode inode, int stated, int byEntry)
      throws IOException {
    if (layoutFlags(inode) != Inode.INLINE_DATA) {
      return beginsWithDot(number, inode);
    }
    // Inline data has no "." to go by, and the parent may be damaged too. So besides contents that
    // read as entries, it takes two of the mode, the entry, the link count and the parent.
    long parent = inode.pointer(0);
    if (inode.size() < Inode.MAP_SIZE || !round.fs.hasInode(parent)) {
      return false;
    }
    int entry = byEntry == FileType.UNKNOWN && hasTypedEntry(number) ? stated : byEntry;
    int votes =
        (stated == FileType.DIRECTORY ? 1 : 0)
            + (entry == FileType.DIRECTORY ? 1 : 0)
            + (inode.links() > 1 ? 1 : 0)
            + (round.survey.directories().get(parent) ? 1 : 0);
    return votes >= 2
        && new DirectoryEntry(layout)
            .wrap(inode.buffer(), inode.mapOffset() + Integer.BYTES)
            .fitsBefore(inode.mapOffset() + Inode.MAP_SIZE);
  }

  /** Whether the inode's first block starts with an entry "." that names it. */
  boolean beginsWithDot(long number, Inode inode) throws IOException {
    long block = firstBlock(inode);
    if (block == 0) {
      return false;
    }
    DirectoryEntry entry = new DirectoryEntry(layout).wrap(round.fs.readBlock(block), 0);
    return entry.inode() == number && entry.dots() == 1;
  }

  /** The block at the start of what would be the inode's data if it had a map; 0 if none. */
  long firstBlock(Inode inode) throws IOException {
    ExtentNode root = new ExtentNode().wrap(inode);
    if (!root.isWellFormed()) {
      return layout.contains(inode.pointer(0), 1) ? inode.pointer(0) : 0;
    }
    return BlockMap.of(round.fs, asFile(inode, Inode.EXTENTS)).physical(0);
  }

  private Inode asFile(Inode inode, int flags) {
    Inode copy = round.editor.blankInode();
    copy.buffer().put(0, inode.buffer(), inode.offset(), layout.inodeSize());
    copy.setMode(FileType.toMode(FileType.REGULAR));
    copy.setFlags(flags);
    return copy;
  }

  /** Whether the block count is more than the attributes account for. */
  boolean ownsBlocks(Inode inode) {
    return clustersRecorded(inode) > 0;
  }

  private long clustersRecorded(Inode inode) {
    long clusters = inode.blockCount() / Inode.blockCountOf(layout, inode.flags(), 1);
    return clusters - (inode.attributeBlock() == 0 ? 0 : 1);
  }

  boolean contradictsLayout(Inode inode) throws IOException {
    return layoutFlags(inode) != (inode.flags() & LAYOUT_FLAGS);
  }

  /** Which of {@link #LAYOUT_FLAGS} goes with the bytes in the map: one, or neither. */
  int layoutFlags(Inode inode) throws IOException {
    ExtentNode root = new ExtentNode().wrap(inode);
    boolean inline = attributes.inlineData(inode).isPresent();
    if (inline && (inode.flags() & LAYOUT_FLAGS) == Inode.INLINE_DATA && !ownsBlocks(inode)) {
      return Inode.INLINE_DATA;
    }
    if (root.isWellFormed()) {
      return Inode.EXTENTS;
    }
    boolean flagged = inode.has(Inode.INLINE_DATA) && layout.has(Feature.INLINE_DATA);
    if ((inline && flagged) || ((inline || flagged) && !ownsBlocks(inode))) {
      return Inode.INLINE_DATA;
    }
    if (!inode.has(Inode.EXTENTS) || !layout.has(Feature.EXTENT)) {
      return 0;
    }
    boolean blank = Views.isZero(inode.buffer(), inode.mapOffset(), Inode.MAP_SIZE);
    return blank || !pointersAddUp(inode) ? Inode.EXTENTS : 0;
  }

  private boolean pointersAddUp(Inode inode) throws IOException {
    BlockMap map = BlockMap.of(round.fs, asFile(inode, 0));
    long blocks = map.runs().stream().mapToLong(BlockMap.Run::length).sum();
    return map.isWhole() && blocks + map.treeBlocks().size() == clustersRecorded(inode);
  }

  /** Whether the contents show that a flag is right, so that it is its feature that was lost. */
  boolean bearsOut(long number, int flag) throws IOException {
    Inode inode = round.fs.readInode(number);
    boolean directory = inode.type() == FileType.DIRECTORY;
    return switch (flag) {
      case Inode.EXTENTS -> FileType.hasData(inode.type()) && layoutFlags(inode) == flag;
      case Inode.INLINE_DATA -> attributes.inlineData(inode).isPresent();
      case Inode.INDEXED -> directory && hasIndexRoot(inode);
      case Inode.CASEFOLD ->
          directory && layout.superblock().get(Superblock.Field.ENCODING) == FoldedName.UTF8_12_1;
      case Inode.ATTRIBUTE_VALUE -> holdsValue(number);
      default -> false;
    };
  }

  private boolean hasIndexRoot(Inode inode) throws IOException {
    long block = firstBlock(inode);
    if (block == 0) {
      return false;
    }
    HtreeNode root = new HtreeNode(layout).wrapRoot(round.fs.readBlock(block), 0);
    return root.infoLength() == HtreeNode.ROOT_INFO_SIZE && root.limit() == root.capacity();
  }

  /** Whether an inode holds an attribute's value: it then has the checksum for an access time. */
  boolean holdsValue(long number) throws IOException {
    Inode inode = round.fs.readInode(number);
    return round.system.mayBeNamed(number)
        && inode.type() == FileType.REGULAR
        && inode.size() > 0
        && inode.size() <= Attributes.LARGEST_VALUE
        && valueChecksum(inode) == (int) inode.accessTime();
  }

  int valueChecksum(Inode inode) throws IOException {
    BlockMap map = BlockMap.of(round.fs, inode);
    int checksum = layout.checksumSeed();
    for (long done = 0; done < inode.size(); done += layout.blockSize()) {
      ByteBuffer block = round.fs.readBlock(map.physical(done >> layout.blockShift()));
      int length = (int) Math.min(layout.blockSize(), inode.size() - done);
      checksum = round.editor.checksums().of(checksum, block, 0, length);
    }
    return checksum;
  }
}
