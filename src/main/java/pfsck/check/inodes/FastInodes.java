package pfsck.check.inodes;

import pfsck.check.state.DirectoryQueue;
import pfsck.check.state.WorkerState;
import pfsck.ext4.format.AttributeWords;
import pfsck.ext4.format.Attributes;
import pfsck.ext4.format.ExtentNode;
import pfsck.ext4.format.ExtentWords;
import pfsck.ext4.format.Feature;
import pfsck.ext4.format.FileSizes;
import pfsck.ext4.format.FileType;
import pfsck.ext4.format.Inode;
import pfsck.ext4.format.InodeChecksum;
import pfsck.ext4.format.InodeWindow;
import pfsck.ext4.format.InodeWords;
import pfsck.ext4.format.Layout;
import pfsck.ext4.format.Names;
import pfsck.ext4.format.SystemInodes;

/**
 * The short way through pass 1, for the inodes that make up most of a file system: free ones, short
 * symlinks, and files and directories whose extents fit in the inode.
 *
 * <p>It accepts an inode only if every rule holds, and then records it as {@link InodeRules} would.
 * Anything unusual or wrong it leaves untouched, for the full rules. A rule added there must be
 * added here, or exclude the inode; a test compares the findings with and without this class.
 */
final class FastInodes {
  /** The flags that some rule looks at. */
  private static final int RULED_FLAGS =
      Inode.EXTENTS
          | Inode.INLINE_DATA
          | Inode.ENCRYPTED
          | Inode.CASEFOLD
          | Inode.INDEXED
          | Inode.IMAGIC
          | Inode.HUGE_FILE
          | Inode.VERITY
          | Inode.ATTRIBUTE_VALUE;

  private static final int SYMLINK_FLAGS = RULED_FLAGS | Inode.IMMUTABLE | Inode.APPEND;
  private static final int REJECTED = -1;

  private final WorkerState worker;
  private final Layout layout;
  private final SystemInodes system;
  private final InodeRules rules;
  private final InodeChecksum checksum;
  private final Inode view;
  private final boolean mapsPlainly;
  private final boolean checksums;
  private final boolean quota;
  private final int directoryFlags;
  private final int extraRoom;
  private final int blockShift;
  private final long firstBlock;
  private final FileSizes sizes;
  private final int countPerBlock;
  private final long maxFileSize;
  private final long lowestDeletionTime;
  private final long highestSystem;

  FastInodes(WorkerState worker, InodeRules rules, long orphanLinksBelow) {
    this.worker = worker;
    this.layout = worker.shared().layout();
    this.system = worker.shared().system();
    this.rules = rules;
    checksum = worker.shared().inodeChecksum();
    view = new Inode(layout);
    mapsPlainly = layout.has(Feature.EXTENT) && layout.clusterShift() == 0 && !layout.isHurd();
    checksums = layout.hasChecksums();
    quota = layout.has(Feature.QUOTA);
    directoryFlags = layout.has(Feature.DIR_INDEX) ? RULED_FLAGS & ~Inode.INDEXED : RULED_FLAGS;
    extraRoom = layout.inodeSize() - Inode.OLD_SIZE;
    blockShift = layout.blockShift();
    firstBlock = layout.firstBlock();
    sizes = new FileSizes(layout);
    countPerBlock = (int) Inode.blockCountOf(layout, Inode.EXTENTS, 1);
    maxFileSize = layout.has(Feature.LARGE_FILE) ? sizes.greatest(Inode.EXTENTS) : FileSizes.SMALL;
    lowestDeletionTime = Math.max(1, orphanLinksBelow);
    highestSystem = system.highest();
  }

  /** Returns the index of the first inode that it leaves, or the window's count. */
  int accept(InodeWindow window, int from) {
    int[] words = window.words();
    int stride = window.stride();
    long number = window.first() + from;
    for (int at = from * stride, end = window.count() * stride; at < end; at += stride, number++) {
      if (number <= highestSystem && system.contains(number)) {
        break;
      }
      int extra = extraRoom == 0 ? 0 : InodeWords.extraSize(words, at);
      int links = InodeWords.links(words, at);
      int deleted = InodeWords.deletionTime(words, at);
      if (links == 0 && deleted == 0 && InodeWords.isBlank(words, at)) {
        continue;
      }
      if (checksums && !checksum.matches(window, at, (int) number, extra)) {
        break;
      }
      if (links == 0) {
        if ((deleted & 0xFFFF_FFFFL) < lowestDeletionTime) {
          break;
        }
        continue;
      }
      if ((deleted | InodeWords.fragmentAddress(words, at) | (extra & 3)) != 0
          || extra > extraRoom
          || !mapsPlainly) {
        break;
      }
      int blocks = recordContents(number, words, at, links);
      if (blocks == REJECTED) {
        break;
      }
      int mark = InodeWords.attributeMark(at, extra);
      int sectors = blocks * countPerBlock;
      if ((InodeWords.rareHoldings(words, at) | (InodeWords.blockCount(words, at) ^ sectors)) != 0
          || (extra < extraRoom
              && words[mark] == Attributes.MAGIC
              && (extra == 0 || !areTidy(words, mark + 1, at + stride)))) {
        checkHoldings(number, window.view(at, view), blocks);
      } else if (quota) {
        charge(words, at, extra, blocks);
      }
    }
    return (int) (number - window.first());
  }

  /** If the type, flags, map and size are right, records the inode and returns its blocks. */
  private int recordContents(long number, int[] words, int at, int links) {
    int type = InodeWords.type(words, at);
    int flags = InodeWords.flags(words, at);
    int blocks = REJECTED;
    if (type == FileType.REGULAR && (flags & RULED_FLAGS) == Inode.EXTENTS) {
      blocks = claimFile(words, at);
    } else if (type == FileType.DIRECTORY && (flags & directoryFlags) == Inode.EXTENTS) {
      blocks = claimDirectory(number, words, at);
    } else if (type == FileType.SYMLINK && (flags & SYMLINK_FLAGS) == 0) {
      blocks = hasShortTarget(words, at) ? 0 : REJECTED;
    }
    if (blocks != REJECTED) {
      worker.inodeMarks().mark(number, 1);
      rules.record(number, type, links, flags);
    }
    return blocks;
  }

  private static boolean hasShortTarget(int[] words, int at) {
    int length = InodeWords.mapLengthBeforeZero(words, at);
    return length > 0 && length < Inode.MAP_SIZE && InodeWords.size(words, at) == length;
  }

  private int claimFile(int[] words, int at) {
    int extents = InodeWords.rootExtents(words, at);
    long size = InodeWords.size(words, at);
    if (extents < 0 || size < 0 || size > maxFileSize) {
      return REJECTED;
    }
    return claim(words, InodeWords.extent(at, 0), extents, size);
  }

  private int claimDirectory(long number, int[] words, int at) {
    int first = InodeWords.extent(at, 0);
    int extents = InodeWords.rootExtents(words, at);
    int blocks = 0;
    for (int i = 0, extent = first; i < extents; i++, extent += ExtentWords.SIZE) {
      if (ExtentWords.logical(words, extent) != blocks || ExtentWords.isUnwritten(words, extent)) {
        return REJECTED;
      }
      blocks += ExtentWords.length(words, extent);
    }
    long size = InodeWords.size(words, at);
    if (blocks == 0
        || size != (long) blocks << blockShift
        || size > FileSizes.SMALL
        || claim(words, first, extents, size) == REJECTED) {
      return REJECTED;
    }
    queue(number, words, at, extents, blocks);
    return blocks;
  }

  /**
   * Claims the blocks of these extents and returns how many they are, if the extents are in order
   * and in range, and the written ones suit a file of this size.
   */
  private int claim(int[] words, int first, int extents, long size) {
    long end = 0;
    int blocks = 0;
    for (int left = extents, at = first; left > 0; left--, at += ExtentWords.SIZE) {
      long logical = ExtentWords.logical(words, at);
      long start = ExtentWords.start(words, at);
      int length = ExtentWords.length(words, at);
      if (!ExtentNode.isValid(layout, logical, start, length) || logical < end) {
        return REJECTED;
      }
      end = logical + length;
      blocks += length;
      if (size < sizes.least(Inode.EXTENTS, end) && !ExtentWords.isUnwritten(words, at)) {
        return REJECTED;
      }
      if (left == 1) {
        // All are right. Most files have only this one, which is at hand.
        for (int earlier = first; earlier < at; earlier += ExtentWords.SIZE) {
          worker.claim(
              ExtentWords.start(words, earlier) - firstBlock, ExtentWords.length(words, earlier));
        }
        worker.claim(start - firstBlock, length);
        if (extents > 1 && hasGap(words, first, at)) {
          worker.deferred().countNonContiguous();
        }
      }
    }
    return blocks;
  }

  private static boolean hasGap(int[] words, int first, int last) {
    for (int at = first; at < last; at += ExtentWords.SIZE) {
      long next = ExtentWords.start(words, at) + ExtentWords.length(words, at);
      if (ExtentWords.start(words, at + ExtentWords.SIZE) != next) {
        return true;
      }
    }
    return false;
  }

  private void queue(long number, int[] words, int at, int extents, int blocks) {
    DirectoryQueue queue = worker.directoryQueue();
    int generation = InodeWords.generation(words, at);
    int flags = InodeWords.flags(words, at);
    int extent = InodeWords.extent(at, 0);
    if (blocks == 1 && (flags & Inode.INDEXED) == 0) {
      queue.addSingleBlock(number, generation, flags, ExtentWords.start(words, extent));
      return;
    }
    for (int i = 0; i < extents; i++, extent += ExtentWords.SIZE) {
      queue.addRun(
          ExtentWords.logical(words, extent),
          ExtentWords.start(words, extent),
          ExtentWords.length(words, extent));
    }
    queue.endDirectory(number, generation, flags);
  }

  /**
   * Whether the attributes in an inode lie as the kernel first writes them: unhashed, each value in
   * front of the one before, and the end of the list in front of them all.
   */
  private static boolean areTidy(int[] words, int first, int end) {
    int values = (end - first) * Integer.BYTES;
    int at = first;
    while (at + AttributeWords.NAME <= end && words[at] != 0) {
      int nameLength = AttributeWords.nameLength(words, at);
      int offset = AttributeWords.valueOffset(words, at);
      int size = AttributeWords.valueSize(words, at);
      int next = at + AttributeWords.NAME + Attributes.padded(nameLength) / Integer.BYTES;
      if ((AttributeWords.valueInode(words, at) | AttributeWords.hash(words, at)) != 0
          || size <= 0
          || size > values
          || offset + Attributes.padded(size) > values
          || next > end
          || nameLength == 0
          || Names.hasForbidden(words, at + AttributeWords.NAME, nameLength)) {
        return false;
      }
      values = offset;
      at = next;
    }
    return (at + 1 - first) * Integer.BYTES <= values && words[at] == 0;
  }

  private void checkHoldings(long number, Inode inode, int blocks) {
    rules.charge(inode, rules.checkHoldings(number, inode, blocks, true));
  }

  private void charge(int[] words, int at, int extra, int blocks) {
    worker
        .deferred()
        .quota()
        .charge(
            InodeWords.uid(words, at),
            InodeWords.gid(words, at),
            InodeWords.project(words, at, extra),
            (long) blocks << blockShift,
            1);
  }
}
