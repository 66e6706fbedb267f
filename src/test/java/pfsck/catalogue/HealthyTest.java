package pfsck.catalogue;

import static org.assertj.core.api.Assertions.assertThat;
import static pfsck.testing.Checked.check;

import java.util.Arrays;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import pfsck.check.report.Stats;
import pfsck.differential.Base;
import pfsck.differential.Bases;
import pfsck.testing.E2fsck;
import pfsck.testing.Image;

/** No false alarm on any layout or feature. */
class HealthyTest {
  @ParameterizedTest
  @MethodSource("pfsck.differential.Bases#all")
  void aFilledFileSystemIsCleanAndIsNotWritten(Base base) {
    try (Image image = base.image()) {
      byte[] before = image.read(0, (int) image.size());
      assertThat(check(image)).isClean();
      assertThat(Arrays.mismatch(before, image.read(0, before.length))).isEqualTo(-1);
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          100K | -t ext2 -N 16
          8193K | -t ext4
          16M | -t ext4 -N 16 -g 256 -O ^resize_inode
          64M | -t ext4 -b 8192 -I 8192 -N 64
          64M | -t ext4 -b 16384 -O ^extent,^64bit
          256M | -t ext4 -b 32768 -E packed_meta_blocks=1
          256M | -t ext4 -G 2 -E stride=16,stripe_width=64
          256M | -t ext3 -E stride=13
          256M | -t ext4 -O sparse_super2 -E num_backup_sb=0
          256M | -t ext4 -O sparse_super2 -E num_backup_sb=1
          256M | -t ext4 -O ^sparse_super,^resize_inode,meta_bg
          256M | -t ext4 -b 1024 -C 2048 -g 1024 -O bigalloc,meta_bg,^resize_inode
          256M | -t ext4 -b 1024 -O bigalloc
          4G | -t ext4 -C 1048576 -O bigalloc -E lazy_journal_init=1
          64M | -t ext4 -E desc_size=1024 -O ^resize_inode
          20G | -t ext4 -E lazy_itable_init=1,lazy_journal_init=1
          """)
  void aNewFileSystemHasNoFindingAtAll(String size, String options) {
    try (Image image = Image.mke2fs(size, options)) {
      assertThat(check(image)).hasExactly().agreesWithE2fsck();
    }
  }

  @ParameterizedTest
  @CsvSource({"ext4", "revision-0", "bigalloc-4k", "value-inodes", "bad-blocks"})
  void countsWhatE2fsckCounts(String base) {
    try (Image image = Bases.named(base).image()) {
      Stats stats = check(image).report().stats();
      assertThat(E2fsck.check(image).output())
          .contains(" " + stats.inodesUsed() + "/" + stats.inodes() + " files")
          .contains(" " + stats.blocksUsed() + "/" + stats.blocks() + " blocks");
    }
  }

  @Test
  void aDirectoryMayHaveMoreSubdirectoriesThanItsLinkCountHolds() {
    assertThat(check(ManySubdirectories.image())).hasExactly().agreesWithE2fsck();
  }

  @Test
  void aDeviceMayBeLargerThanItsFileSystem() {
    assertThat(check(Image.ext4().resize(20 << 20))).hasExactly().agreesWithE2fsck();
  }
}
