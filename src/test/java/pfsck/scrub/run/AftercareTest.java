package pfsck.scrub.run;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import pfsck.base.cancel.Cancellation;
import pfsck.base.host.BlockDevice;
import pfsck.base.host.Openers;
import pfsck.check.report.Report;
import pfsck.ext4.format.Feature;
import pfsck.scrub.run.Outcome.BootCheck;
import pfsck.scrub.volume.Targets;
import pfsck.scrub.volume.Volume;
import pfsck.scrub.volume.Volumes;
import pfsck.testing.Checked;
import pfsck.testing.Image;
import pfsck.testing.Scratch;
import pfsck.testing.Tool;

/** The writes that are left out, on loop devices. The guest tests those that are made. */
class AftercareTest {
  private static final Report CLEAN = Checked.checkOnce(Image.ext4(), 1).report();
  private static final Report DAMAGED =
      Checked.checkOnce(Image.ext4().withFile("a").debugfs("sif a links_count 2"), 1).report();

  private final Deque<String[]> undo = new ArrayDeque<>();
  private final Path point = Scratch.path(".mount");
  private String loop;
  private Volume volume;
  private BlockDevice device;
  private List<String> notes;

  private void attach(Image image, String mountOptions) throws IOException {
    Tool.Result attached = Tool.run("losetup", "-f", "--show", image.path().toString());
    assumeTrue(attached.status() == 0, "needs root and loop devices");
    loop = attached.out().strip();
    undo.push(new String[] {"losetup", "-d", loop});
    if (!mountOptions.isEmpty()) {
      Files.createDirectory(point);
      Tool.run("mount", "-o", mountOptions, loop, point.toString()).orThrow();
      undo.push(new String[] {"umount", point.toString()});
    }
    volume = Targets.resolve(loop, null);
    device = volume.device();
  }

  @AfterEach
  void detach() {
    while (!undo.isEmpty()) {
      Tool.run(undo.pop()).orThrow();
    }
  }

  private BootCheck apply(Report report) {
    // Already cancelled, so that it does not wait for an opener to leave.
    Cancellation impatient = new Cancellation();
    impatient.cancel();
    Aftercare aftercare = new Aftercare(volume, device, impatient);
    BootCheck result = aftercare.apply(report, false);
    notes = aftercare.notes();
    return result;
  }

  private void assertLeftAlone(Image image, String reason) throws IOException {
    byte[] before = Files.readAllBytes(image.path());
    assertThat(apply(DAMAGED)).isEqualTo(BootCheck.NOT_ARMED);
    assertThat(notes).singleElement().asString().contains("boot check", "left out", reason);
    assertThat(apply(CLEAN)).isEqualTo(BootCheck.UNCHANGED);
    assertThat(notes).singleElement().asString().contains("last-checked", "left out");
    assertThat(Files.readAllBytes(image.path())).isEqualTo(before);
  }

  @ParameterizedTest
  @CsvSource({
    "feature needs_recovery, a journal to replay",
    "ssv state 0, not cleanly unmounted",
    "ssv last_orphan 12, not cleanly unmounted",
    "feature mmp, other hosts",
    "feature read-only, marked read-only"
  })
  void writesNothingToAnUnmountedVolumeThatMayBeAnothers(String change, String reason)
      throws IOException {
    Image image = Image.ext4().debugfs(change);
    attach(image, "");
    assertLeftAlone(image, reason);
  }

  @Test
  void writesNothingOnceTheDeviceHoldsAnotherFileSystem() throws IOException {
    Image image = Image.ext4();
    attach(image, "");
    Tool.run("mke2fs", "-qF", loop).orThrow();
    assertLeftAlone(image, "no longer holds");
  }

  @Test
  void writesNothingWhileAProcessOrALoopDeviceHasItOpen() throws Exception {
    Image image = Image.ext4();
    attach(image, "");
    Process holder =
        new ProcessBuilder("sleep", "600").redirectInput(device.path().toFile()).start();
    try {
      assertThat(Openers.of(device, false).user()).isNotNull();
      assertLeftAlone(image, "has it open");
    } finally {
      holder.destroy();
      holder.waitFor();
    }
    String upper = Tool.run("losetup", "-f", "--show", loop).orThrow().out().strip();
    undo.push(new String[] {"losetup", "-d", upper});
    assertLeftAlone(image, upper + " has it open");
  }

  @Test
  void writesNothingToAFrozenVolume() throws IOException {
    Image image = Image.ext4();
    attach(image, "rw");
    Tool.run("fsfreeze", "-f", point.toString()).orThrow();
    undo.push(new String[] {"fsfreeze", "-u", point.toString()});
    assertLeftAlone(image, "frozen");
  }

  @Test
  void seesPastItsOwnCacheThatAnotherHostHasMountedIt() throws IOException {
    Image image = Image.ext4();
    attach(image, "ro");
    image.debugfs("feature needs_recovery");
    assertThat(Volumes.superblock(device).has(Feature.NEEDS_RECOVERY)).isFalse();
    assertLeftAlone(image, "a journal to replay");
  }

  @Test
  void adviceNamesTheImageOfALoopDeviceThatGoesWithItsMount() throws IOException {
    Image image = Image.ext4();
    attach(image, "rw");
    assertThat(Advice.target(device)).isEqualTo(loop);
    // Since it is in use, it is only marked to go at the unmount, as mount -o loop marks it.
    Tool.run(undo.removeLast()).orThrow();
    assertThat(Advice.target(device)).isEqualTo(image.path().toString());
  }

  @Test
  void aReadOnlyMountDoesNotMakeAVolumeOurs() throws IOException {
    Image image = Image.ext4().debugfs("feature needs_recovery");
    attach(image, "ro,noload");
    assertLeftAlone(image, "a journal to replay");
  }
}
