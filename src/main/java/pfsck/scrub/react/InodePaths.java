package pfsck.scrub.react;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.HashSet;
import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import pfsck.base.cancel.Cancellation;
import pfsck.ext4.format.Attributes;
import pfsck.ext4.format.BlockMap;
import pfsck.ext4.format.DirectoryEntry;
import pfsck.ext4.format.FileSystem;
import pfsck.ext4.format.FileType;
import pfsck.ext4.format.GroupTable;
import pfsck.ext4.format.Inode;
import pfsck.ext4.format.Layout;
import pfsck.ext4.problem.Name;

/**
 * Finds an inode's path without a check, on a file system that may be damaged and changing. It
 * reads the device, since a walk through the mount would trip the kernel over the damage again. The
 * kernel puts a file's inode near its directory's, so the search spreads out from there. Not
 * thread-safe.
 */
final class InodePaths {
  private record Link(long directory, Name name) {}

  private final FileSystem fs;
  private final Layout layout;
  private final Cancellation cancellation;
  private final DirectoryEntry entry;

  InodePaths(FileSystem fs, Cancellation cancellation) {
    this.fs = fs;
    this.layout = fs.layout();
    this.cancellation = cancellation;
    this.entry = new DirectoryEntry(layout);
  }

  /** One of its paths from the root of the file system; null if no chain of names leads there. */
  @Nullable Name of(long inode) {
    Name path = null;
    Set<Long> seen = new HashSet<>();
    for (long at = inode; at != Inode.ROOT; ) {
      boolean nameable = at >= layout.firstInode() && fs.hasInode(at);
      Link link = nameable && seen.add(at) ? linkTo(at) : null;
      if (link == null) {
        return null;
      }
      path = path == null ? link.name : link.name.resolve(path);
      at = link.directory;
    }
    return path == null ? Name.of("/") : Name.of("/").resolve(path);
  }

  private @Nullable Link linkTo(long target) {
    Link link = linkInParent(target);
    int home = layout.groupOfInode(target);
    for (int away = 0; link == null && away < layout.groups(); away++) {
      link = linkInGroup(home - away, target);
      link = link != null || away == 0 ? link : linkInGroup(home + away, target);
    }
    return link;
  }

  /** A directory says where its own name is. */
  private @Nullable Link linkInParent(long target) {
    try {
      Inode inode = fs.readInode(target);
      long parent = 0;
      if (isDirectory(inode) && inode.has(Inode.INLINE_DATA)) {
        parent = inode.pointer(0);
      } else if (isDirectory(inode) && find(inode, it -> it.dots() == 2)) {
        parent = entry.inode();
      }
      return fs.hasInode(parent) ? linkIn(parent, fs.readInode(parent), target) : null;
    } catch (IOException unreadable) {
      return null;
    }
  }

  private @Nullable Link linkInGroup(int group, long target) {
    cancellation.check();
    long first = (long) group * layout.inodesPerGroup() + 1;
    if (!fs.hasInode(first) || fs.groups().get(group, GroupTable.Field.DIRECTORIES) == 0) {
      return null;
    }
    int size = layout.inodeSize();
    int count = Math.min(layout.inodesPerGroup(), fs.groups().initialisedInodes(group));
    ByteBuffer table;
    try {
      table = fs.device().read(fs.inodeOffset(first), count * size);
    } catch (IOException unreadable) {
      return null;
    }
    Inode inode = new Inode(layout);
    Link link = null;
    for (int i = 0; link == null && i < count; i++) {
      link = linkIn(first + i, inode.wrap(table, i * size), target);
    }
    return link;
  }

  private @Nullable Link linkIn(long number, Inode directory, long target) {
    return isDirectory(directory) && find(directory, it -> it.inode() == target && it.dots() == 0)
        ? new Link(number, new Name(entry.name()))
        : null;
  }

  private static boolean isDirectory(Inode inode) {
    return inode.type() == FileType.DIRECTORY && inode.links() > 0;
  }

  /** Leaves {@link #entry} on the first that is wanted. */
  private boolean find(Inode directory, Predicate<DirectoryEntry> wanted) {
    if (directory.has(Inode.INLINE_DATA)) {
      ByteBuffer bytes = directory.buffer();
      int map = directory.mapOffset();
      Attributes rest = new Attributes();
      return find(bytes, map + Integer.BYTES, map + Inode.MAP_SIZE, wanted)
          || (rest.wrap(directory)
              && rest.find(Attributes.Known.INLINE_DATA)
              && find(
                  bytes, rest.valueStart(), rest.valueStart() + (int) rest.valueSize(), wanted));
    }
    try {
      for (BlockMap.Run run : BlockMap.of(fs, directory).runs()) {
        for (long i = 0; i < run.length(); i++) {
          cancellation.check();
          if (find(fs.readBlock(run.start() + i), 0, layout.blockSize(), wanted)) {
            return true;
          }
        }
      }
      return false;
    } catch (IOException unreadable) {
      return false;
    }
  }

  private boolean find(ByteBuffer bytes, int from, int end, Predicate<DirectoryEntry> wanted) {
    for (int at = from; entry.wrap(bytes, at).fitsBefore(end); at += entry.length()) {
      if (wanted.test(entry)) {
        return true;
      }
    }
    return false;
  }
}
