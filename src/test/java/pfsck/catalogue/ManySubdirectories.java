package pfsck.catalogue;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static pfsck.differential.Structure.DESCRIPTOR;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import pfsck.differential.Damage;
import pfsck.testing.Image;

/**
 * A directory with more subdirectories than a link count can hold. They are written here as copies
 * of one inline directory, since debugfs takes time quadratic in their number.
 */
final class ManySubdirectories {
  private static final int COUNT = 65_000;
  private static final int BLOCK = 4096;
  private static final int INODE = 256;
  private static final int ENTRY = 16;
  private static final int PARENT = 12;

  private ManySubdirectories() {}

  /** Healthy, with the dir_nlink feature. The directory is {@code /many}. */
  static Image image() {
    return Image.cached("many subdirectories", ManySubdirectories::build);
  }

  private static Image build() {
    String features = "inline_data,^metadata_csum,^has_journal";
    Image image = Image.mke2fs("300M", "-t ext4 -b 4096 -N 66000 -O " + features);
    long table = Damage.to(image).at(DESCRIPTOR).get("inode_table_lo") * BLOCK;
    image.withFile("many", entries()).withDirectory("model").debugfs("unlink model");
    byte[] model = image.read(table + PARENT * INODE, INODE);
    model[0x28] = PARENT;
    // Under flex_bg the three groups' inode tables follow one another.
    ByteBuffer inodes = ByteBuffer.allocate(COUNT * INODE);
    while (inodes.hasRemaining()) {
      inodes.put(model);
    }
    image.write(table + PARENT * INODE, inodes.array());
    return image.debugfs("sif many mode 040755").indexed();
  }

  private static byte[] entries() {
    int total = COUNT + 2;
    int size = (total * ENTRY + BLOCK - 1) / BLOCK * BLOCK;
    ByteBuffer blocks = ByteBuffer.allocate(size).order(ByteOrder.LITTLE_ENDIAN);
    for (int i = 0; i < total; i++) {
      String name = i < 2 ? ".".repeat(i + 1) : Integer.toString(i);
      int inode = i == 0 ? PARENT : i == 1 ? 2 : PARENT + i - 1;
      int length = i == total - 1 ? size - i * ENTRY : ENTRY;
      blocks.position(i * ENTRY).putInt(inode).putShort((short) length);
      blocks.put((byte) name.length()).put((byte) 2).put(name.getBytes(US_ASCII));
    }
    return blocks.array();
  }
}
