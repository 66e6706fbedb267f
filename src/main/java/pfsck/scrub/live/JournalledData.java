package pfsck.scrub.live;

import java.nio.ByteBuffer;
import pfsck.ext4.format.Attributes;
import pfsck.ext4.format.DirectoryEntry;
import pfsck.ext4.format.ExtentNode;
import pfsck.ext4.format.Feature;
import pfsck.ext4.format.FixedMetadata;
import pfsck.ext4.format.Inode;
import pfsck.ext4.format.Layout;

/**
 * Keeps file data out of the spool under {@code data=journal}, where the log holds both and does
 * not say which is which. A wrong guess never changes a verdict: data that is kept only takes room,
 * and metadata that is skipped costs another check, before which it is fetched. Not thread-safe.
 */
final class JournalledData implements LoggedBlocks.Filter {
  private final Layout layout;
  private final FixedMetadata fixed;
  private final Recording recording;
  private final ExtentNode node = new ExtentNode();
  private final DirectoryEntry entry;

  JournalledData(Layout layout, FixedMetadata fixed, Recording recording) {
    this.layout = layout;
    this.fixed = fixed;
    this.recording = recording;
    this.entry = new DirectoryEntry(layout);
  }

  @Override
  public boolean mayBeMetadata(long block, ByteBuffer image) {
    return !layout.contains(block, 1)
        || fixed.contains(block)
        || recording.holds(block)
        || node.wrap(image, 0, image.limit()).isWellFormed()
        || image.getInt(0) == Attributes.MAGIC
        || isDirectory(image)
        || isSymlink(image)
        || (!layout.has(Feature.EXTENT) && isIndirect(image))
        // The value of an attribute, in an inode of its own, may look like anything.
        || layout.has(Feature.EA_INODE);
  }

  private boolean isDirectory(ByteBuffer image) {
    int at = 0;
    while (at < image.limit() && entry.wrap(image, at).fitsBefore(image.limit())) {
      at += entry.length();
    }
    return at == image.limit();
  }

  /**
   * A target too long for its inode is printable, or follows its length if it is encrypted. It ends
   * with a zero, and the kernel may leave anything after that.
   */
  private boolean isSymlink(ByteBuffer image) {
    int end = 0;
    while (end < image.limit() && Byte.toUnsignedInt(image.get(end)) >= ' ') {
      end++;
    }
    int encryptedEnd = Short.BYTES + Short.toUnsignedInt(image.getShort(0));
    return endsAt(image, end) || (layout.has(Feature.ENCRYPT) && endsAt(image, encryptedEnd));
  }

  private static boolean endsAt(ByteBuffer image, int end) {
    return end >= Inode.MAP_SIZE && end < image.limit() && image.get(end) == 0;
  }

  private boolean isIndirect(ByteBuffer image) {
    int at = 0;
    while (at < image.limit() && Integer.toUnsignedLong(image.getInt(at)) < layout.blocks()) {
      at += Integer.BYTES;
    }
    return at == image.limit();
  }
}
