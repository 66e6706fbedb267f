package pfsck.ext4.format;

/** The file types, numbered as in directory entries. They are ints so that they pack into bits. */
public final class FileType {
  public static final int UNKNOWN = 0;
  public static final int REGULAR = 1;
  public static final int DIRECTORY = 2;
  public static final int CHARACTER_DEVICE = 3;
  public static final int BLOCK_DEVICE = 4;
  public static final int FIFO = 5;
  public static final int SOCKET = 6;
  public static final int SYMLINK = 7;

  /** One hexadecimal digit for each value of a mode's top four bits, the lowest digit for 0. */
  private static final long BY_MODE = 0x0006_0701_0402_0350L;

  private static final int MODE_BY_TYPE = 0xAC16_2480;

  private FileType() {}

  public static int ofMode(int mode) {
    return (int) (BY_MODE >>> (4 * (mode >>> 12 & 0xF))) & 0xF;
  }

  /** The type bits of a mode. */
  public static int toMode(int type) {
    return (MODE_BY_TYPE >>> (4 * type) & 0xF) << 12;
  }

  /** Whether inodes of this type can own data blocks. */
  public static boolean hasData(int type) {
    return type == REGULAR || type == DIRECTORY || type == SYMLINK;
  }
}
