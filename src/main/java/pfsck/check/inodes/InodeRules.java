package pfsck.check.inodes;

import static pfsck.ext4.problem.DirectoryProblem.DIRECTORY_EMPTY;
import static pfsck.ext4.problem.DirectoryProblem.DIRECTORY_TOO_LARGE;
import static pfsck.ext4.problem.InodeProblem.BLOCK_COUNT_WRONG;
import static pfsck.ext4.problem.InodeProblem.DELETION_TIME_SET;
import static pfsck.ext4.problem.InodeProblem.DIRECTORY_SIZE_WRONG;
import static pfsck.ext4.problem.InodeProblem.INODE_EXTRA_SIZE_INVALID;
import static pfsck.ext4.problem.InodeProblem.INODE_FRAGMENT_SET;
import static pfsck.ext4.problem.InodeProblem.INODE_MODE_INVALID;
import static pfsck.ext4.problem.InodeProblem.INODE_TRANSLATOR_OUTSIDE;
import static pfsck.ext4.problem.InodeProblem.SIZE_NEEDS_LARGE_FILE;
import static pfsck.ext4.problem.InodeProblem.SIZE_TOO_LARGE;
import static pfsck.ext4.problem.InodeProblem.SIZE_TOO_SMALL;
import static pfsck.ext4.problem.InodeProblem.SPECIAL_FILE_HAS_SIZE;
import static pfsck.ext4.problem.InodeProblem.VERITY_DATA_MISSING;

import java.io.IOException;
import pfsck.check.state.InodeStates;
import pfsck.check.state.SharedState;
import pfsck.check.state.WorkerState;
import pfsck.ext4.format.Feature;
import pfsck.ext4.format.FileSizes;
import pfsck.ext4.format.FileType;
import pfsck.ext4.format.Inode;
import pfsck.ext4.format.Layout;
import pfsck.ext4.format.Superblock.Field;

/** The rules for an inode in use, and the record that later passes need of it. One per worker. */
final class InodeRules {

  private static final long LOW_HALF = 0xFFFF_FFFFL;

  private final WorkerState worker;
  private final SharedState shared;
  private final Layout layout;
  private final FileAccount account;
  private final MapRules maps;
  private final FlagRules flags;
  private final ContentRules contents;
  private final EncryptionRules encryption;
  private final AttributeRules attributes;
  private final FileSizes sizes;
  private final long sparePreallocated;
  private final boolean quota;
  private final boolean hurd;

  InodeRules(WorkerState worker, InodePass.InlineDirectories inline) {
    this.worker = worker;
    this.shared = worker.shared();
    this.layout = shared.layout();
    account = new FileAccount(worker);
    flags = new FlagRules(worker);
    contents = new ContentRules(worker, inline);
    maps = new MapRules(worker);
    attributes = new AttributeRules(worker);
    encryption = new EncryptionRules(worker, attributes);
    sizes = new FileSizes(layout);
    sparePreallocated = layout.superblock().get(Field.PREALLOC_DIR_BLOCKS);
    quota = layout.has(Feature.QUOTA);
    hurd = layout.isHurd();
  }

  /** Checks an inode that directories may name. */
  void check(long number, Inode inode) throws IOException {
    int type = inode.type();
    checkFields(number, inode);
    flags.check(number, inode, type);
    if (inode.has(Inode.ENCRYPTED)) {
      encryption.check(number, inode);
    }
    long clusters = checkContents(number, inode, type == FileType.DIRECTORY);
    worker.inodeMarks().mark(number, 1);
    if (type == FileType.REGULAR && inode.has(Inode.ATTRIBUTE_VALUE)) {
      shared.states().record(number, InodeStates.ATTRIBUTE_VALUE);
      worker.deferred().valueInodes().add(number, 0);
      return; // Its users pay for it.
    }
    if (type == FileType.UNKNOWN) {
      worker.findings().inInode(INODE_MODE_INVALID, number, inode.mode());
      shared.states().record(number, InodeStates.EXEMPT);
    } else {
      record(number, type, inode.links(), inode.flags());
    }
    charge(inode, clusters);
  }

  private void checkFields(long number, Inode inode) {
    if (inode.deletionTime() != 0) {
      worker.findings().inInode(DELETION_TIME_SET, number, inode.deletionTime(), inode.links());
    }
    // The Hurd has the fragment's number and size where Linux has the top of the block count.
    long fragment = inode.fragmentAddress() | (hurd ? inode.blockCount() & ~LOW_HALF : 0);
    if (fragment != 0) {
      worker.findings().inInode(INODE_FRAGMENT_SET, number, fragment);
    }
    checkExtraSize(number, inode);
  }

  void checkExtraSize(long number, Inode inode) {
    if (!inode.hasValidExtraSize()) {
      int room = layout.inodeSize() - Inode.OLD_SIZE;
      worker.findings().inInode(INODE_EXTRA_SIZE_INVALID, number, inode.extraSize(), room);
    }
  }

  void record(long number, int type, int links, int inodeFlags) {
    shared.states().record(number, InodeStates.state(type, links));
    if (links >= InodeStates.MANY) {
      worker.deferred().manyLinks().add(number, links);
    }
    if (type == FileType.DIRECTORY) {
      worker.directoryMarks().mark(number, 1);
      if (links == 1 && (inodeFlags & Inode.INDEXED) != 0) {
        worker.deferred().uncounted().add(number, 0);
      }
    }
  }

  /** Charges the inode in hand, and the values of its attributes, to its owners. */
  void charge(Inode inode, long clusters) {
    if (quota) {
      long bytes = clusters << (layout.blockShift() + layout.clusterShift());
      boolean inlineLink = inode.has(Inode.INLINE_DATA) && inode.type() == FileType.SYMLINK;
      (inlineLink ? worker.deferred().inlineLinkQuota() : worker.deferred().quota())
          .charge(inode.uid(), inode.gid(), inode.project(), bytes, 1 + attributes.valueInodes());
    }
  }

  /**
   * Checks and claims all that an inode owns, and its size and block count. Returns the clusters
   * that it is to be charged for.
   */
  long checkContents(long number, Inode inode, boolean asDirectory) throws IOException {
    long before = worker.findings().damage();
    account.begin(number, asDirectory);
    if (inode.hasMap()) {
      maps.walk(number, inode, account);
    }
    if (hurd) {
      claimTranslator(number, inode);
    }
    // Where part of the map is lost, a size or count that covers that part is no second problem.
    boolean whole = worker.findings().damage() == before;
    int type = inode.type();
    if (type == FileType.REGULAR) {
      checkFileSize(number, inode, account.writtenEnd());
      checkLastLeaf(number, inode);
      if (inode.has(Inode.VERITY) && worker.findings().damage() == before) {
        checkVerity(number, inode);
      }
    }
    if (type != FileType.REGULAR || inode.has(Inode.INLINE_DATA)) {
      checkOther(number, inode, asDirectory, whole);
    }
    return checkHoldings(number, inode, account.clusters(), whole);
  }

  /** Checks the attributes and the block count, and returns the clusters with theirs added. */
  long checkHoldings(long number, Inode inode, long mapped, boolean whole) {
    long clusters = mapped + attributes.check(number, inode);
    if (whole && !attributes.wereDamaged()) {
      checkBlockCount(number, inode, clusters);
    }
    return clusters;
  }

  /** The Hurd keeps one more block pointer where Linux keeps the inode's version. */
  private void claimTranslator(long number, Inode inode) {
    long block = inode.version();
    if (block != 0 && layout.contains(block, 1)) {
      account.node(block);
    } else if (block != 0 && inode.hasMap()) {
      worker.findings().inBlock(INODE_TRANSLATOR_OUTSIDE, number, block, layout.blocks());
    }
  }

  private void checkOther(long number, Inode inode, boolean asDirectory, boolean whole) {
    int type = inode.type();
    if (inode.has(Inode.INLINE_DATA)) {
      contents.checkInline(number, inode, asDirectory);
      if (number == Inode.ROOT && layout.has(Feature.INLINE_DATA) && inode.blockCount() == 0) {
        // The kernel mounts no root without a block.
        worker.findings().inInode(DIRECTORY_EMPTY, number, inode.size());
      }
    } else if (asDirectory) {
      checkDirectory(number, inode, whole);
    } else if (type == FileType.SYMLINK) {
      contents.checkSymlink(number, inode);
    }
    if (type != FileType.UNKNOWN && !FileType.hasData(type) && inode.size() != 0) {
      worker.findings().inInode(SPECIAL_FILE_HAS_SIZE, number, inode.size());
    }
  }

  void checkFileSize(long number, Inode inode, long writtenEnd) {
    long size = inode.size();
    // With large blocks, mke2fs gives the resize inode a size that no file could have.
    long max =
        (number == Inode.RESIZE ? new FileSizes(layout, true) : sizes).greatest(inode.flags());
    if (size < 0 || size > max) {
      worker.findings().inInode(SIZE_TOO_LARGE, number, size, max);
    } else if (size < sizes.least(inode.flags(), writtenEnd)) {
      worker.findings().inInode(SIZE_TOO_SMALL, number, size, writtenEnd << layout.blockShift());
    } else if (size > FileSizes.SMALL
        && inode.type() == FileType.REGULAR
        && !layout.has(Feature.LARGE_FILE)) {
      worker.findings().inInode(SIZE_NEEDS_LARGE_FILE, number, size, FileSizes.SMALL);
    }
  }

  /**
   * The size bounds the last leaf of an extent tree, with no block to spare. e2fsck would cut that
   * block off, unless it is one of the first two.
   */
  private void checkLastLeaf(long number, Inode inode) {
    long end = account.writtenEnd();
    if (account.lastNodeIsWritten()
        && end > 2
        && inode.size() == sizes.least(inode.flags(), end)
        && (inode.flags() & (Inode.EXTENTS | Inode.VERITY)) == Inode.EXTENTS) {
      worker.findings().inInode(SIZE_TOO_SMALL, number, inode.size(), end << layout.blockShift());
    }
  }

  /** The flag matters only in a file that can be opened. */
  private void checkVerity(long number, Inode inode) {
    if (shared.system().mayBeNamed(number)
        && !inode.has(Inode.ATTRIBUTE_VALUE)
        && !(inode.has(Inode.EXTENTS) && sizes.leavesHashes(inode.size(), account.writtenEnd()))) {
      worker.findings().inInode(VERITY_DATA_MISSING, number, Inode.VERITY);
    }
  }

  private void checkDirectory(long number, Inode inode, boolean whole) {
    long size = inode.size();
    long end = account.end();
    long spare = end - (size >>> layout.blockShift());
    long most = (FileSizes.SMALL + 1) >> layout.blockShift();
    if (end == 0) {
      worker.findings().inInode(DIRECTORY_EMPTY, number, size);
    } else if (end > most && !layout.has(Feature.LARGE_DIR)) {
      worker.findings().inInode(DIRECTORY_TOO_LARGE, number, end - 1, most);
    } else if (whole
        && ((size & (layout.blockSize() - 1)) != 0 || spare < 0 || spare > sparePreallocated)) {
      worker.findings().inInode(DIRECTORY_SIZE_WRONG, number, size, end << layout.blockShift());
    }
    worker.directoryQueue().endDirectory(number, inode.generation(), inode.flags());
  }

  void checkBlockCount(long number, Inode inode, long clusters) {
    long expected = Inode.blockCountOf(layout, inode.flags(), clusters);
    // The Hurd has its own idea of which blocks count. But Linux tells by the count where a
    // symlink's target is, and refuses a root that has none.
    if (inode.blockCount() != expected
        && (!hurd
            || inode.type() == FileType.SYMLINK
            || (number == Inode.ROOT && inode.blockCount() == 0))) {
      worker.findings().inInode(BLOCK_COUNT_WRONG, number, inode.blockCount(), expected);
    }
  }
}
