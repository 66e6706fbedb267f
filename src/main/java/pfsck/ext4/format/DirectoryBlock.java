package pfsck.ext4.format;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * The names in a block that nothing says is a directory's, and that was recognised by its contents.
 *
 * @param self what "." names, or 0 if this is not a directory's first block
 * @param parent what ".." names, or 0
 */
public record DirectoryBlock(long self, long parent, List<Entry> entries) {
  /** A name other than the dots. Its type is unknown without the filetype feature. */
  public record Entry(ByteBuffer name, long inode, int type) {}

  /** Empty unless the whole block is one chain of valid entries, with at least one in use. */
  public static Optional<DirectoryBlock> recognise(Layout layout, ByteBuffer block) {
    DirectoryEntry view = new DirectoryEntry(layout);
    List<Entry> entries = new ArrayList<>();
    long[] dots = new long[3];
    for (int at = 0; at < layout.blockSize(); at += view.length()) {
      if (!view.wrap(block, at).fitsBefore(layout.blockSize())) {
        return Optional.empty();
      }
      if (view.inode() == 0) {
        continue;
      }
      byte[] name = view.name();
      if (view.inode() > layout.inodes()
          || view.type() > FileType.SYMLINK
          || name.length == 0
          || Names.hasForbidden(name)) {
        return Optional.empty();
      }
      if (view.dots() == 0) {
        entries.add(new Entry(ByteBuffer.wrap(name), view.inode(), view.type()));
      } else {
        dots[view.dots()] = view.inode();
      }
    }
    return dots[1] == 0 && entries.isEmpty()
        ? Optional.empty()
        : Optional.of(new DirectoryBlock(dots[1], dots[2], entries));
  }
}
