package pfsck.ext4.recovery;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Optional;
import pfsck.base.io.Device;

/** Names what a device holds when it is not an ext file system, with what to do instead. */
final class Signatures {
  private static final String DECOMPRESS = "-compressed file; decompress it first";
  private static final String PARTITIONS =
      " partition table; name one partition (for an image, attach it with losetup -P)";
  private static final String ONLY_EXT = "; pfsck checks only ext2, ext3 and ext4";

  /** The magic is written one byte to a character. */
  private record Signature(int offset, String magic, String what) {}

  private static final List<Signature> CERTAIN =
      List.of(
          new Signature(0, "XFSB", "an XFS file system; check it with xfs_repair -n or xfs_scrub"),
          new Signature(
              0,
              "LUKS\272\276",
              "a LUKS container; open it with cryptsetup and check what is inside"),
          new Signature(0x10040, "_BHRfS_M", "a Btrfs file system; check it with btrfs scrub"),
          new Signature(0, "\037\213\010", "a gzip" + DECOMPRESS),
          new Signature(0, "\3757zXZ", "an xz" + DECOMPRESS),
          new Signature(0, "(\265/\375", "a zstd" + DECOMPRESS),
          new Signature(0, "BZh", "a bzip2" + DECOMPRESS),
          new Signature(0, "\004\"M\030", "an lz4" + DECOMPRESS),
          new Signature(0, "PK\003\004", "a zip archive; unpack it first"),
          new Signature(0, "QFI\373", "a qcow2 image; convert it with qemu-img convert -O raw"),
          new Signature(0, ":\377&\355", "an Android sparse image; convert it with simg2img"),
          new Signature(512, "EFI PART", "a whole disk with a GPT" + PARTITIONS),
          new Signature(4096, "EFI PART", "a whole disk with a GPT" + PARTITIONS),
          new Signature(512, "LABELONE", "an LVM physical volume; name one of its logical volumes"),
          new Signature(4086, "SWAPSPACE2", "swap space" + ONLY_EXT),
          new Signature(3, "NTFS    ", "an NTFS file system" + ONLY_EXT),
          new Signature(3, "EXFAT   ", "an exFAT file system" + ONLY_EXT),
          new Signature(54, "FAT1", "a FAT file system" + ONLY_EXT),
          new Signature(82, "FAT32", "a FAT file system" + ONLY_EXT),
          new Signature(0, "hsqs", "a SquashFS image" + ONLY_EXT),
          new Signature(1024, "\020 \365\362", "an F2FS file system" + ONLY_EXT),
          new Signature(0x8001, "CD001", "an ISO 9660 image" + ONLY_EXT));

  /** A boot loader in an ext file system's first sector ends in these bytes too. */
  private static final Signature BOOT_SECTOR =
      new Signature(510, "U\252", "a whole disk with an MBR" + PARTITIONS);

  private Signatures() {}

  /** What the device surely holds, so that any ext backup on it is a leftover. */
  static Optional<String> certain(Device device) throws IOException {
    for (Signature signature : CERTAIN) {
      if (matches(device, signature)) {
        return Optional.of("it holds " + signature.what());
      }
    }
    return Optional.empty();
  }

  /** The best that can be said of a device with no superblock, no backup and no sure signature. */
  static String guess(Device device) throws IOException {
    return matches(device, BOOT_SECTOR)
        ? "it holds " + BOOT_SECTOR.what()
        : "no superblock and no backup of one was found; check the path, or name a backup with -b";
  }

  private static boolean matches(Device device, Signature signature) throws IOException {
    byte[] magic = signature.magic().getBytes(StandardCharsets.ISO_8859_1);
    return signature.offset() + magic.length <= device.size()
        && device.read(signature.offset(), magic.length).equals(ByteBuffer.wrap(magic));
  }
}
