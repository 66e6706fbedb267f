package pfsck.differential;

import java.util.List;
import java.util.function.UnaryOperator;
import pfsck.testing.Image;

/** The file systems that get damaged. Between them they have every feature that pfsck checks. */
public final class Bases {
  /** Eight groups, the last one short, with few enough inodes that the files span several. */
  private static final String SMALL = "-b 1024 -g 1024 -N 192 ";

  private static final String EXT4 = "-t ext4 " + SMALL + "-E resize=40000 ";
  private static final String FIXED = "-t ext4 -O ^resize_inode ";
  private static final String LARGE = "-t ext4 -b 4096 -g 1024 -N 192 -J size=4 ";
  private static final String QUOTA = "-O quota,project -E quotatype=usrquota:grpquota:prjquota ";

  private static final List<Base> ALL =
      List.of(
          base("ext4", "7900K", EXT4),
          base("ext4-4k", "15M", LARGE),
          base("ext4-2k-32bit", "12M", "-t ext4 -b 2048 -g 2048 -N 192 -O ^64bit,^flex_bg"),
          base("ext4-64k", "40M", FIXED + "-b 65536 -g 256 -N 512 -O ^has_journal"),
          base("revision-0", "7900K", "-r 0 " + SMALL),
          base("ext2", "7900K", "-t ext2 -I 128 -E resize=40000 " + SMALL),
          base("ext2-plain", "7900K", "-t ext2 -O none,ext_attr,large_file " + SMALL),
          base("ext2-hurd", "7900K", "-t ext2 -I 128 -o hurd -O ^resize_inode " + SMALL),
          base("ext3-4k", "15M", "-t ext3 -b 4096 -g 1024 -N 192 -J size=4"),
          hashed("ext3-legacy", "-t ext3 -E resize=40000 " + SMALL, "legacy", false),
          hashed("legacy-unsigned", EXT4 + "-I 128 -O ^64bit", "legacy", true),
          hashed("tea-no-csum", EXT4 + "-O ^metadata_csum,^huge_file,^dir_nlink", "tea", false),
          hashed("tea-unsigned-crc16", EXT4 + "-O ^metadata_csum,uninit_bg", "tea", true),
          hashed("md4-unsigned-seed", EXT4 + "-I 512 -O metadata_csum_seed", "half_md4", true),
          base("crc16-32bit", "7900K", EXT4 + "-O ^metadata_csum,uninit_bg,^64bit,^flex_bg"),
          base("meta-bg", "8500K", FIXED + "-b 1024 -g 256 -N 272 -O meta_bg"),
          base("meta-bg-wide", "7900K", FIXED + SMALL + "-O meta_bg,^flex_bg -E desc_size=256"),
          base("sparse-super2", "7900K", EXT4 + "-O sparse_super2,fast_commit,stable_inodes"),
          base("bigalloc-1k", "15M", FIXED + "-b 1024 -C 4096 -g 1024 -N 192 -O bigalloc"),
          base("bigalloc-4k", "40M", LARGE + "-C 16384 -O bigalloc,inline_data " + QUOTA),
          base("inline", "7900K", EXT4 + "-O inline_data"),
          base(
              "inline-no-csum",
              "7900K",
              EXT4 + "-I 1024 -O inline_data,^metadata_csum,^extent,^64bit"),
          base("value-inodes", "7900K", EXT4 + "-O ea_inode " + QUOTA),
          base("quota", "7900K", EXT4 + QUOTA),
          base("orphan-file", "7900K", EXT4 + "-O orphan_file"),
          base("large-dir", EXT4 + "-O large_dir", Specialities::threeLevelIndex),
          base("casefold", EXT4 + "-O casefold -E encoding_flags=strict", Specialities::casefolded),
          base("encrypt", EXT4 + "-O encrypt,casefold", Specialities::encrypted),
          base("verity", EXT4 + "-O verity", Specialities::verity),
          base("shared-blocks", EXT4 + "-O ^has_journal", Specialities::sharedBlocks),
          base("mmp", EXT4, Specialities::multipleMountProtection),
          new Base("bad-blocks", () -> filled("7900K", EXT4 + Specialities.badBlocksOption())),
          base("orphans-listed", EXT4 + QUOTA, Specialities::orphanList),
          base("orphans-filed", EXT4 + "-O orphan_file", Specialities::orphanFile),
          base("journal-pending", EXT4, image -> Specialities.pendingJournal(image, "-c -v 3")),
          base(
              "journal-pending-ext3",
              "-t ext3 -E resize=40000 " + SMALL,
              image -> Specialities.pendingJournal(image, "")));

  private Bases() {}

  public static List<Base> all() {
    return ALL;
  }

  public static Base named(String name) {
    return ALL.stream()
        .filter(base -> base.name().equals(name))
        .findFirst()
        .orElseThrow(() -> new IllegalArgumentException("no base is named " + name));
  }

  private static Base base(String name, String size, String options) {
    return new Base(name, () -> filled(size, options));
  }

  private static Base base(String name, String options, UnaryOperator<Image> speciality) {
    return new Base(name, () -> speciality.apply(filled("7900K", options)));
  }

  private static Base hashed(String name, String options, String hash, boolean unsigned) {
    String[] choice = {"ssv def_hash_version " + hash, "ssv flags " + (unsigned ? 2 : 1)};
    return new Base(name, () -> Population.fill(Image.mke2fs("7900K", options).debugfs(choice)));
  }

  private static Image filled(String size, String options) {
    return Population.fill(Image.mke2fs(size, options));
  }
}
