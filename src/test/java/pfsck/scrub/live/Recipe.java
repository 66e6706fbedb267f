package pfsck.scrub.live;

import java.io.IOException;
import java.util.List;
import java.util.function.Consumer;
import pfsck.testing.Image;

/** A kind of file system: the options of mke2fs and of mount. Its journal has the default size. */
record Recipe(String name, String features, String options) {
  private static final String EXT4 = "-t ext4 -b 4096 ";
  private static final String UNSUMMED = EXT4 + "-O ^metadata_csum,uninit_bg";
  private static final String ASYNC = "journal_async_commit,data=writeback";
  private static final String JOURNAL_UUID = "0c5a7e19-3b62-4d84-9f07-e18d2a6b4c35";

  static final List<Recipe> ALL =
      List.of(
          new Recipe("default", EXT4, ""),
          new Recipe("ext3", "-t ext3 -b 4096", ""),
          new Recipe("data-journal", EXT4, "data=journal"),
          new Recipe("fast-commit", EXT4 + "-O fast_commit,orphan_file", ""),
          new Recipe("external", EXT4, ""),
          new Recipe("bigalloc", EXT4 + "-C 16384 -O bigalloc", "discard"),
          new Recipe("small-blocks", "-t ext4 -b 1024 -O meta_bg,^resize_inode", "lazytime"),
          new Recipe("writeback", UNSUMMED, "data=writeback"),
          new Recipe("async", EXT4 + "-O ^64bit", ASYNC),
          new Recipe("async-unsummed", UNSUMMED, ASYNC),
          new Recipe("ext3-data-journal", "-t ext3 -b 2048", "data=journal"),
          new Recipe("value-inodes", EXT4 + "-O ea_inode,orphan_file", "nodelalloc"),
          new Recipe("inline", EXT4 + "-O inline_data", "commit=1"),
          new Recipe("lazy", EXT4 + "-E lazy_itable_init=1,lazy_journal_init=1", "init_itable=0"));

  static Recipe named(String name) {
    return ALL.stream().filter(it -> it.name.equals(name)).findFirst().orElseThrow();
  }

  /** Makes it, lets {@code prepare} change it, and mounts it. */
  Mounted mount(Consumer<Image> prepare) throws IOException {
    boolean external = name.equals("external");
    Image image =
        Image.mke2fs("320M", features + " -N 8192" + (external ? " -O ^has_journal" : ""));
    prepare.accept(image);
    if (!external) {
      return new Mounted(image, options, null);
    }
    // mke2fs and tune2fs attach only a block device, and this is all that they would record.
    image.debugfs("feature has_journal", "ssv journal_uuid " + JOURNAL_UUID);
    Image journal = Image.mke2fs("16M", "-b 4096 -O journal_dev -U " + JOURNAL_UUID);
    return new Mounted(image, options, journal.put(4096 + 0x43, 1, 1)); // s_nr_users
  }

  @Override
  public String toString() {
    return name;
  }
}
