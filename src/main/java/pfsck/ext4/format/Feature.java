package pfsck.ext4.format;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import pfsck.ext4.format.Superblock.Field;

/** A feature flag of the superblock, named as mke2fs names it. */
public enum Feature {
  DIR_PREALLOC(Field.COMPAT, 0x1),
  IMAGIC_INODES(Field.COMPAT, 0x2),
  HAS_JOURNAL(Field.COMPAT, 0x4),
  EXT_ATTR(Field.COMPAT, 0x8),
  RESIZE_INODE(Field.COMPAT, 0x10),
  DIR_INDEX(Field.COMPAT, 0x20),
  LAZY_BG(Field.COMPAT, 0x40, false),
  SNAPSHOT_BITMAP(Field.COMPAT, 0x100, false),
  SPARSE_SUPER2(Field.COMPAT, 0x200),
  FAST_COMMIT(Field.COMPAT, 0x400),
  STABLE_INODES(Field.COMPAT, 0x800),
  ORPHAN_FILE(Field.COMPAT, 0x1000),

  COMPRESSION(Field.INCOMPAT, 0x1, false),
  FILETYPE(Field.INCOMPAT, 0x2),
  NEEDS_RECOVERY(Field.INCOMPAT, 0x4),
  JOURNAL_DEV(Field.INCOMPAT, 0x8, false),
  META_BG(Field.INCOMPAT, 0x10),
  EXTENT(Field.INCOMPAT, 0x40),
  BIT64(Field.INCOMPAT, 0x80),
  MMP(Field.INCOMPAT, 0x100),
  FLEX_BG(Field.INCOMPAT, 0x200),
  EA_INODE(Field.INCOMPAT, 0x400),
  DIRDATA(Field.INCOMPAT, 0x1000, false),
  METADATA_CSUM_SEED(Field.INCOMPAT, 0x2000),
  LARGE_DIR(Field.INCOMPAT, 0x4000),
  INLINE_DATA(Field.INCOMPAT, 0x8000),
  ENCRYPT(Field.INCOMPAT, 0x10000),
  CASEFOLD(Field.INCOMPAT, 0x20000),

  SPARSE_SUPER(Field.RO_COMPAT, 0x1),
  LARGE_FILE(Field.RO_COMPAT, 0x2),
  HUGE_FILE(Field.RO_COMPAT, 0x8),
  UNINIT_BG(Field.RO_COMPAT, 0x10),
  DIR_NLINK(Field.RO_COMPAT, 0x20),
  EXTRA_ISIZE(Field.RO_COMPAT, 0x40),
  SNAPSHOT(Field.RO_COMPAT, 0x80, false),
  QUOTA(Field.RO_COMPAT, 0x100),
  BIGALLOC(Field.RO_COMPAT, 0x200),
  METADATA_CSUM(Field.RO_COMPAT, 0x400),
  REPLICA(Field.RO_COMPAT, 0x800, false),
  READ_ONLY(Field.RO_COMPAT, 0x1000),
  PROJECT(Field.RO_COMPAT, 0x2000),
  SHARED_BLOCKS(Field.RO_COMPAT, 0x4000),
  VERITY(Field.RO_COMPAT, 0x8000),
  ORPHAN_PRESENT(Field.RO_COMPAT, 0x10000);

  final Field word;
  final int mask;
  private final boolean checked;

  Feature(Field word, int mask) {
    this(word, mask, true);
  }

  Feature(Field word, int mask, boolean checked) {
    this.word = word;
    this.mask = mask;
    this.checked = checked;
  }

  /** The inode flag that is valid only with this feature, or 0. */
  private int inodeFlag() {
    return switch (this) {
      case EXTENT -> Inode.EXTENTS;
      case INLINE_DATA -> Inode.INLINE_DATA;
      case DIR_INDEX -> Inode.INDEXED;
      case CASEFOLD -> Inode.CASEFOLD;
      case EA_INODE -> Inode.ATTRIBUTE_VALUE;
      case IMAGIC_INODES -> Inode.IMAGIC;
      default -> 0;
    };
  }

  /** The inode flags whose feature the file system lacks. */
  public static int unsupportedInodeFlags(Layout layout) {
    int flags = 0;
    for (Feature feature : values()) {
      flags |= layout.has(feature) ? 0 : feature.inodeFlag();
    }
    return flags;
  }

  /** The feature that one of the {@link #unsupportedInodeFlags} needs. */
  public static Feature neededBy(int inodeFlag) {
    for (Feature feature : values()) {
      if (inodeFlag != 0 && feature.inodeFlag() == inodeFlag) {
        return feature;
      }
    }
    throw new IllegalArgumentException("inode flag " + inodeFlag + " needs no feature");
  }

  /** The names of the features that this superblock sets and pfsck has no rules for. */
  public static List<String> unchecked(Superblock superblock) {
    List<String> names = new ArrayList<>();
    for (Field word : List.of(Field.COMPAT, Field.INCOMPAT, Field.RO_COMPAT)) {
      long unknown = superblock.get(word);
      for (Feature feature : values()) {
        if (feature.word == word && (unknown & feature.mask) != 0) {
          unknown &= ~feature.mask;
          if (!feature.checked) {
            names.add(feature.name().toLowerCase(Locale.ROOT));
          }
        }
      }
      if (unknown != 0) {
        names.add(word.name().toLowerCase(Locale.ROOT) + " 0x" + Long.toHexString(unknown));
      }
    }
    return names;
  }
}
