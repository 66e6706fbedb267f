package pfsck.ext4.disk;

import static pfsck.ext4.disk.Members.firmwareRaid;
import static pfsck.ext4.disk.Signature.Standing.BESIDE;
import static pfsck.ext4.disk.Signature.Standing.REPLACES;

import java.util.List;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/**
 * What a device may hold in place of ext: the containers that people hand us by mistake, and every
 * format that libblkid 2.38 knows, for where blkid is not installed. The first match is named.
 */
final class Signatures {
  private static final int K = 1024;
  private static final String ONLY_EXT = "; pfsck checks only ext2, ext3 and ext4";

  /** Swap space is marked at the end of its first page, and pages have 4 to 64 KiB. */
  private static final long[] PAGE_ENDS = {4086, 8182, 16_374, 32_758, 65_526};

  private static final long[] UFS_MAGICS = {1372, 8 * K + 1372, 64 * K + 1372, 256 * K + 1372};
  private static final long[] SYSV_MAGICS = {1016, 9 * K + 1016, 15 * K + 1016, 18 * K + 1016};

  private static final List<Signature> CONTAINERS =
      List.of(
          compressed("a gzip", "gzip").at("\037\213\010", 0),
          compressed("an xz", "xz").at("\3757zXZ", 0),
          compressed("a zstd", "zstd").at("(\265/\375", 0),
          compressed("a bzip2", "bzip2").at("BZh", 0),
          compressed("an lz4", "lz4").at("\004\"M\030", 0).at("\002!L\030", 0),
          compressed("an lzop", "lzop").at("\211LZO\0\r\n", 0),
          compressed("an lzip", "lzip").at("LZIP", 0),
          container("a zip archive; unpack it with unzip PATH").at("PK\003\004", 0),
          container("a 7z archive; unpack it with 7z x PATH").at("7z\274\257'\034", 0),
          container("a tar or OVA archive; unpack it with tar -xf PATH").at("ustar", 257),
          container("a cpio archive; unpack it with cpio -i <PATH").at("07070", 0),
          container(
                  "a qcow2 image; convert it with qemu-img convert -O raw PATH raw.img, or if"
                      + " e2image -Q made it, with e2image -r PATH raw.img")
              .at("QFI\373", 0),
          withSuperblockCopy(
                  "an e2image metadata file, which has no directories to check; make a raw image"
                      + " of the file system with e2image -r DEVICE raw.img, or install the"
                      + " metadata on a copy of it with e2image -I COPY PATH")
              .at("Ext2 Image 1.0", 4),
          withSuperblockCopy("an undo file; apply it with pfsck undo PATH DEVICE")
              .at("E2UNDO02", 0),
          virtualDisk("a VHD").at("conectix", 0),
          virtualDisk("a VHDX").at("vhdxfile", 0),
          virtualDisk("a VMDK").at("KDMV", 0).at("COWD", 0).at("# Disk DescriptorFile", 0),
          virtualDisk("a VirtualBox VDI").at("\177\020\332\276", 64),
          virtualDisk("a QED").at("QED\0", 0),
          virtualDisk("a Parallels").at("WithoutFreeSpace", 0).at("WithouFreSpacExt", 0),
          container("an Android sparse image; convert it with simg2img PATH raw.img")
              .at(":\377&\355", 0),
          container("a partclone image; convert it with partclone.restore -W -s PATH -o raw.img")
              .at("partclone-image", 0),
          container(
                  "an FSArchiver archive; restore it with fsarchiver restfs PATH id=0,dest=DEVICE")
              .at("FsA0", 0),
          container("an EnCase (E01) image; convert it with ewfexport -f raw PATH")
              .at("EVF\t\r\n\377", 0));

  private static final List<Signature> VOLUMES =
      List.of(
          firmwareRaid("promise_fasttrack", "a Promise", BESIDE)
              .at(
                  "Promise Technology, Inc.",
                  LongStream.of(16, 63, 255, 256, 399, 591, 675, 735, 911, 951, 974, 991, 3087)
                      .map(sectors -> -512 * sectors)
                      .toArray()),
          firmwareRaid("via", "a VIA", BESIDE)
              .at("U\252\0", -512)
              .at("U\252\001", -512)
              .at("U\252\002", -512),
          firmwareRaid("silicon_medley", "a Silicon Image", BESIDE).at("\0\0\0/", -416),
          firmwareRaid("jmicron", "a JMicron", BESIDE).at("JM", -512).with("\001", -510, -509),
          new Signature(
                  "crypto_LUKS",
                  "a LUKS container (crypto_LUKS); open it with cryptsetup open PATH NAME, and"
                      + " name /dev/mapper/NAME",
                  BESIDE)
              .at("LUKS\272\276", 0)
              .at("SKUL\272\276", LongStream.range(14, 23).map(bits -> 1L << bits).toArray()),
          other("BitLocker", "a BitLocker volume").at("-FVE-FS-", 3),
          other("ceph_bluestore", "a Ceph BlueStore device").at("bluestore block device", 0),
          other("drbdmanage_control_volume", "a DRBD control volume").at("$DRBDmgr=q", 0),
          other("drbdproxy_datalog", "a DRBD proxy's log").at("DRBDdlh*", 0),
          other("LVM1_member", "an LVM1 physical volume").at("HM\001\0", 0).at("HM\002\0", 0),
          other("DM_snapshot_cow", "the store of a snapshot").at("SnAp", 0),
          other("DM_verity_hash", "dm-verity hashes").at("verity\0\0", 0),
          other("DM_integrity", "a dm-integrity volume").at("integrt\0", 0),
          other("VMFS_volume_member", "part of a VMFS volume").at("\r\320\001\300", K * K),
          other("ubi", "a UBI image").at("UBI#", 0),
          other("vdo", "a VDO volume").at("dmvdo001", 0),
          other("stratis", "part of a Stratis pool").at("!Stra0tis", 516, 4612),
          other("oracleasm", "an Oracle ASM disk").at("ORCLDISK", 32),
          other("mpool", "an mpool device").at("mpoolDev", 0),
          other("zfs_member", "part of a ZFS pool")
              .at("\f\261\272\0\0\0\0\0", uberblocks())
              .at("\0\0\0\0\0\272\261\f", uberblocks()),
          new Signature("swap", "swap space" + ONLY_EXT, REPLACES)
              .at("SWAPSPACE2", PAGE_ENDS)
              .at("SWAP-SPACE", PAGE_ENDS),
          new Signature("swsuspend", "swap space with a hibernated system" + ONLY_EXT, REPLACES)
              .at("S1SUSPEND", PAGE_ENDS)
              .at("S2SUSPEND", PAGE_ENDS)
              .at("ULSUSPEND", PAGE_ENDS)
              .at("LINHIB0001", PAGE_ENDS)
              .at("\355\303\002\351\230V\345\f", 0));

  private static final List<Signature> FILE_SYSTEMS =
      List.of(
          new Signature(
                  "xfs", "an XFS file system; check it with xfs_repair -n or xfs_scrub", BESIDE)
              .at("XFSB", 0),
          new Signature("btrfs", "a Btrfs file system; check it with btrfs scrub", BESIDE)
              .at("_BHRfS_M", 64 * K + 64),
          other("xfs_external_log", "the log of an XFS file system").at("\376\355\272\276", 0),
          fileSystem("exfs", "an EXFS").at("EXFS", 0),
          fileSystem("ntfs", "an NTFS").at("NTFS    ", 3),
          fileSystem("ReFS", "a ReFS").at("\0\0\0ReFS\0", 0),
          fileSystem("exfat", "an exFAT").at("EXFAT   ", 3),
          fileSystem("vfat", "a FAT").at("FAT", 54).at("MSDOS", 54).at("FAT32", 82).at("MSWIN", 82),
          // The oldest have no name: a jump and 512-byte sectors must do.
          fileSystem("vfat", "a FAT").at("\353<\220", 0).at("\353X\220", 0).with("\0\002", 11),
          fileSystem("squashfs", "a SquashFS").at("hsqs", 0),
          fileSystem("squashfs3", "a SquashFS").at("sqsh", 0),
          fileSystem("cramfs", "a cramfs").at("E=\315(", 0).at("(\315=E", 0),
          fileSystem("romfs", "a romfs").at("-rom1fs-", 0),
          fileSystem("ubifs", "a UBIFS").at("1\030\020\006", 0),
          fileSystem("zonefs", "a zonefs").at("SFOZ", 0),
          fileSystem("bfs", "a BFS").at("\316\372\255\033", 0),
          fileSystem("befs", "a BeFS").at("BFS1", 32, 544).at("1SFB", 32, 544),
          fileSystem("apfs", "an APFS").at("NXSB", 32),
          fileSystem("udf", "a UDF").at("BEA01", 32 * K + 1),
          fileSystem("iso9660", "an ISO 9660").at("CD001", 32 * K + 1).at("CDROM", 32 * K + 9),
          fileSystem("jfs", "a JFS").at("JFS1", 32 * K),
          fileSystem("reiser4", "a Reiser4").at("ReIsEr4", 64 * K),
          fileSystem("reiserfs", "a ReiserFS").at("ReIsEr", 8 * K + 20, 8 * K + 52, 64 * K + 52),
          fileSystem("gfs2", "a GFS or GFS2").at("\001\026\031p", 64 * K),
          fileSystem("ocfs", "an OCFS").at("OracleCFS", 8 * K),
          fileSystem("ocfs2", "an OCFS2").at("OCFSV2", K, 2 * K, 4 * K, 8 * K),
          fileSystem("bcachefs", "a bcachefs").at("\306\205s\366f\316\220\251", 4120),
          fileSystem("hpfs", "an HPFS").at("I\350\225\371", 8 * K),
          fileSystem("nss", "an NSS").at("SPB5", 4 * K),
          fileSystem("VMFS", "a VMFS").at("^\361\253/", 2 * K * K),
          fileSystem("vxfs", "a VxFS").at("\365\374\001\245", K).at("\245\001\374\365", 8 * K),
          fileSystem("xenix", "a Xenix").at("+UD\0", 2 * K).at("DU+\0", 2 * K),
          eitherOrder(fileSystem("sysv", "a System V"), SYSV_MAGICS, " ~\030\375"),
          eitherOrder(
              fileSystem("ufs", "a UFS"),
              UFS_MAGICS,
              "T\031\001\0",
              "\031\001T\031",
              "\022V\031\0",
              "\024P\t\0",
              "\225!a\0",
              "\224\031#\005"),
          inPlaceOfExt("f2fs", "an F2FS").at("\020 \365\362", K),
          inPlaceOfExt("erofs", "an EROFS").at("\342\341\365\340", K),
          inPlaceOfExt("nilfs2", "a NILFS2").at("44", K + 6).with("\002\0\0\0", K),
          inPlaceOfExt("hfsplus", "an HFS+").at("H+\0\004", K).at("HX\0\005", K),
          inPlaceOfExt("hfs", "an HFS").at("BD", K).with("\0\003", K + 14),
          eitherOrder(
                  inPlaceOfExt("minix", "a Minix"),
                  new long[] {K + 16},
                  "\177\023",
                  "\217\023",
                  "h$",
                  "x$")
              .with("\0\0", K + 10),
          inPlaceOfExt("minix", "a Minix").at("ZM", K + 24).at("MZ", K + 24).with("\0\0", K + 12));

  /** The partition tables that pfsck does not read, and those of its own that it finds broken. */
  private static final List<Signature> LABELS =
      List.of(
          new Signature("gpt", "a whole disk with a damaged GPT partition table", REPLACES)
              .at("EFI PART", 512, 4096),
          label("aix", "an AIX").at("\311\302\324\301", 0),
          label("sgi", "an SGI").at("\013\345\251A", 0),
          label("bsd", "a BSD").at("WEV\202", 64, 128, 512),
          label("solaris", "a Solaris").at("\356\336\r`", 524),
          label("unixware", "a UnixWare").at("\r`\345\312", 29 * 512 + 4),
          label("ultrix", "an Ultrix").at("W)\003\0\001\0\0\0", 16 * K - 72),
          label("mac", "an Apple").at("ER", 0).with("PM", 512, 2048),
          label("sun", "a Sun").at("\332\276", 508).with("`\r\336\356", 188).with("\0\0\0\0", 188),
          label("atari", "an Atari")
              .at("\001GEM", 454)
              .at("\001BGM", 454)
              .at("\001LNX", 454)
              .at("\201GEM", 454)
              .at("\201BGM", 454)
              .at("\201LNX", 454));

  /** A fixed VHD is a raw disk with a footer, so it is named only if nothing else is found. */
  static final Signature FIXED_VHD = virtualDisk("a VHD").at("conectix", -512);

  static final List<Signature> ALL =
      Stream.of(CONTAINERS, Members.ALL, VOLUMES, FILE_SYSTEMS, LABELS)
          .flatMap(List::stream)
          .toList();

  private Signatures() {}

  /** What to say of a type that blkid names. */
  static String wordsFor(String type) {
    return ALL.stream()
        .filter(signature -> signature.type.equals(type))
        .map(signature -> signature.words())
        .findFirst()
        .orElse("what blkid calls " + type + ONLY_EXT);
  }

  private static Signature container(String words) {
    return new Signature("", words, REPLACES);
  }

  /** With blocks of 1 KiB, such a file has its copy just where a file system has the primary. */
  private static Signature withSuperblockCopy(String words) {
    return new Signature("", words, BESIDE);
  }

  private static Signature compressed(String name, String tool) {
    return container(name + "-compressed file; decompress it with " + tool + " -dc PATH >raw.img");
  }

  private static Signature virtualDisk(String name) {
    return container(name + " image; convert it with qemu-img convert -O raw PATH raw.img");
  }

  private static Signature other(String type, String what) {
    return new Signature(type, what + " (" + type + ")" + ONLY_EXT, BESIDE);
  }

  private static Signature fileSystem(String type, String name) {
    return other(type, name + " file system");
  }

  /** A file system whose superblock is where ext has its own. */
  private static Signature inPlaceOfExt(String type, String name) {
    return new Signature(type, fileSystem(type, name).words(), REPLACES);
  }

  private static Signature label(String type, String name) {
    return new Signature(
        type,
        "a whole disk with " + name + " partition table (" + type + "); name one partition",
        BESIDE);
  }

  private static Signature eitherOrder(Signature signature, long[] offsets, String... magics) {
    for (String magic : magics) {
      signature.at(magic, offsets).at(new StringBuilder(magic).reverse().toString(), offsets);
    }
    return signature;
  }

  /** ZFS fills a ring of slots as it goes, in the second half of each of its first two labels. */
  private static long[] uberblocks() {
    return LongStream.range(0, 64)
        .map(slot -> (slot / 32 * 256 + 128 + slot % 32 * 4) * K)
        .toArray();
  }
}
