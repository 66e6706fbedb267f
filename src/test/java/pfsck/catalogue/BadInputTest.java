package pfsck.catalogue;

import static org.assertj.core.api.Assertions.assertThat;
import static pfsck.catalogue.Sample.EXT4;
import static pfsck.catalogue.Sample.SINGLE;
import static pfsck.differential.Structure.SUPERBLOCK;
import static pfsck.testing.Checked.check;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import pfsck.check.report.Verdict;
import pfsck.differential.Damage.Spot;
import pfsck.differential.Outcome;
import pfsck.testing.Checked;
import pfsck.testing.FailingDevice;
import pfsck.testing.Image;

/** What is not a whole ext file system is named for what it is, and is never clean or corrupt. */
class BadInputTest {
  private static final int MEBIBYTE = 1 << 20;

  @ParameterizedTest
  @ValueSource(ints = {0, 1, 1024, 2047, 2048, MEBIBYTE})
  void zerosAndNoiseAreNotExt(int size) {
    assertThat(check(Image.of(new byte[size]))).isInconclusive("not an ext");
    assertThat(check(Image.of(Image.content("noise", size)))).isInconclusive("not an ext");
  }

  @ParameterizedTest
  @ValueSource(longs = {2048, 3072, MEBIBYTE, 9 * MEBIBYTE, 16 * MEBIBYTE - 1})
  void aTruncatedImageIsCalledTruncated(long size) {
    assertThat(check(EXT4.image().resize(size))).isInconclusive("truncated");
  }

  @Test
  void aBootSectorDoesNotHideTheFileSystemBehindIt() {
    assertThat(check(EXT4.image().put(510, 2, 0xAA55))).hasExactly();
  }

  @Test
  void anExternalJournalIsNamed() {
    assertThat(check(Image.mke2fs("4M", "-O journal_dev -b 1024"))).isInconclusive("journal");
  }

  @ParameterizedTest
  @CsvSource({
    "feature_incompat, 30",
    "feature_ro_compat, 30",
    "feature_compat, 30",
    "rev_level, 1"
  })
  void anUnknownFeatureIsNotDamage(String field, int bit) {
    Image image = EXT4.at(SUPERBLOCK).flip(field, 1L << bit).image();
    assertThat(check(image)).isInconclusive("unsupported feature");
  }

  @Test
  void aFeatureThatIsKnownButNotCheckedIsNamed() {
    Image image = EXT4.at(SUPERBLOCK).flip("feature_incompat", 1).image();
    assertThat(check(image)).isInconclusive("compression");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "inodes_count", "blocks_count_lo", "blocks_count_hi", "first_data_block", "log_block_size",
        "blocks_per_group", "inodes_per_group", "inode_size", "desc_size", "reserved_gdt_blocks",
        "first_ino"
      })
  void anAbsurdCountIsRefusedOrReported(String field) {
    for (Sample sample : List.of(EXT4, SINGLE)) {
      Checked checked = Outcome.check(sample.at(SUPERBLOCK).set(field, -1).image(), 2);
      assertThat(checked.isInternalError()).as("%s", checked).isFalse();
      assertThat(checked.report().verdict()).isIn(Verdict.CORRUPT, Verdict.INCONCLUSIVE);
    }
  }

  @Test
  void absurdCountsThatAgreeWithEachOtherAreHeldAgainstTheDevice() {
    long groups = 1 << 23;
    Spot superblock = SINGLE.at(SUPERBLOCK).set("inodes_count", groups * 256);
    superblock.set("blocks_count_lo", 1).set("blocks_count_hi", groups * 8192 >> 32);
    superblock
        .flip("feature_incompat", 0x10)
        .flip("feature_compat", 0x10)
        .set("reserved_gdt_blocks", 0);
    assertThat(check(superblock.image())).isInconclusive("truncated");
  }

  @Test
  void aDeviceThatFailsEveryReadGivesNoVerdict() {
    Checked checked =
        check(
            EXT4.image(),
            options -> options,
            device -> new FailingDevice(device, 0, device.size()));
    assertThat(checked).isInconclusive("Input/output error");
  }
}
