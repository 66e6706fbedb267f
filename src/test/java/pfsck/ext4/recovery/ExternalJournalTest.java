package pfsck.ext4.recovery;

import static org.assertj.core.api.Assertions.assertThat;
import static pfsck.ext4.problem.JournalProblem.JOURNAL_NOT_READ;
import static pfsck.ext4.problem.JournalProblem.JOURNAL_PENDING;
import static pfsck.testing.Checked.check;

import java.io.IOException;
import java.io.UncheckedIOException;
import org.junit.jupiter.api.Test;
import pfsck.base.cancel.Cancellation;
import pfsck.base.io.Device;
import pfsck.base.io.Overlay;
import pfsck.ext4.problem.Findings;
import pfsck.testing.Checked;
import pfsck.testing.E2fsck;
import pfsck.testing.FailingDevice;
import pfsck.testing.Image;
import pfsck.testing.Scratch;

class ExternalJournalTest {
  static Image journal() {
    return Image.mke2fs("2M", "-O journal_dev,metadata_csum -b 1024");
  }

  /** The journal has the UUID that every test image has, and so the file system needs another. */
  static Image fileSystem() {
    return Image.ext4("-O ^has_journal")
        .tune2fs("-U 0f6c1d2e-3a4b-4c5d-8e6f-708192a3b4c5")
        .withFile("a")
        .debugfs("feature has_journal", "ssv journal_dev 0x9999", "ssv journal_uuid " + Image.UUID);
  }

  static Checked checkWith(Image image, Image journal) {
    try (Device device = journal.open()) {
      return check(image, options -> options.withJournal(device));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private final Image image = fileSystem();
  private final Image journal = journal();

  private void logABlock() {
    image.debugfs(
        "journal_open -c -f " + journal.path(),
        "journal_write -b " + image.blockOf("a", 0) + " " + Scratch.file(Logs.fill(7, Logs.BLOCK)),
        "journal_close");
  }

  @Test
  void isNotNeededWhileItIsEmpty() {
    assertThat(check(image)).hasExactly(JOURNAL_NOT_READ);
    assertThat(checkWith(image, journal)).hasExactly();
  }

  @Test
  void isAskedForWhenItMustBeReplayed() {
    logABlock();
    assertThat(check(image)).isInconclusive("blkid -U " + Image.UUID);
    assertThat(checkWith(image, journal)).hasExactly(JOURNAL_PENDING);
  }

  @Test
  void isRefusedWhenItIsAnother() {
    assertThat(checkWith(image, Image.ext4())).isInconclusive("not a journal");
    assertThat(checkWith(image, Image.of(new byte[10]))).isInconclusive("not a journal");
    assertThat(checkWith(image, journal.flip(1024 + 0x68))).isInconclusive("-j names journal");
  }

  @Test
  void isNeverReadForASnapshot() throws IOException {
    try (Device device = journal.open()) {
      Device unreadable = new FailingDevice(device, 0, device.size());
      assertThat(check(image, options -> options.withJournal(unreadable).onSnapshot()))
          .hasExactly(JOURNAL_NOT_READ);
    }
  }

  @Test
  void isReplayedAndMarkedEmpty() throws IOException {
    logABlock();
    try (Device below = image.open();
        Device log = journal.open();
        Overlay overlay = new Overlay(below);
        Overlay external = new Overlay(log)) {
      Findings findings = new Findings(9);
      Journal.recover(
          Recovered.open(overlay), overlay, external, false, findings, new Cancellation());
      Recovered.apply(overlay, image);
      Recovered.apply(external, journal);
    }
    assertThat(image.contentOf("a")).startsWith(Logs.fill(7, Logs.BLOCK));
    assertThat(checkWith(image, journal)).hasExactly();
    assertThat(E2fsck.run(image, "-fn", "-j", journal.path().toString())).matches(E2fsck::isClean);
  }
}
