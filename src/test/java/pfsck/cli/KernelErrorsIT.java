package pfsck.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import pfsck.base.text.Json;
import pfsck.testing.Image;
import pfsck.testing.Tool;

/**
 * This machine's kernel meets errors on a loop device. Each pfsck gets a /run and a /var/lib of the
 * test's own, and is told to look at that device alone.
 */
class KernelErrorsIT {
  private static final String SANDBOX =
      "mount --bind \"$0/run\" /run && mount --bind \"$0/lib\" /var/lib && exec \"$@\"";

  @TempDir Path folder;
  private final Image image = Image.ext4().withDirectory("dir").withFile("dir/file", 9000);
  private String loop;
  private Path point;
  private Path record;

  @BeforeEach
  void attach() throws IOException {
    Tool.Result attached = Tool.run("losetup", "--find", "--show", image.path().toString());
    assumeTrue(attached.status() == 0, "needs root and loop devices");
    loop = attached.out().strip();
    record = Path.of("/sys/fs/ext4", loop.substring("/dev/".length()));
    point = Files.createDirectory(folder.resolve("mnt"));
    Files.createDirectory(folder.resolve("run"));
    Files.createDirectory(folder.resolve("lib"));
    configure("");
  }

  @AfterEach
  void detach() {
    if (loop != null) {
      Tool.run("umount", point.toString());
      Tool.run("losetup", "--detach", loop).orThrow();
    }
    image.close();
  }

  private void configure(String more) throws IOException {
    String command =
        "{ echo \"== $PFSCK_EVENT $PFSCK_KERNEL_ERROR_PATH\"; cat; } >>" + folder + "/told";
    Files.writeString(
        folder.resolve("conf"), "mail-to =\nnotify-command = " + command + "\n" + more);
  }

  private void mount(String options) {
    Tool.run("mount", "-o", options, loop, point.toString()).orThrow();
  }

  private void unmount() {
    Tool.run("umount", point.toString()).orThrow();
  }

  private void damageTheFile() {
    Tool.run("debugfs", "-w", "-R", "sif dir/file block[0] 0", loop).orThrow();
  }

  private void tripOverTheFile() throws IOException {
    awaitError(() -> assertThat(Tool.run("cat", point + "/dir/file").status()).isEqualTo(1));
  }

  private void triggerError() throws IOException {
    awaitError(() -> Tool.run("sh", "-c", "echo test >" + record + "/trigger_fs_error").orThrow());
  }

  /** With errors=continue, a worker thread brings the record up to date. */
  private void awaitError(Runnable cause) throws IOException {
    Path count = record.resolve("errors_count");
    String before = Files.readString(count);
    cause.run();
    await().until(() -> !Files.readString(count).equals(before));
  }

  private String pfsck(int status, String line) {
    List<String> command = new ArrayList<>(List.of("unshare", "-m", "sh", "-c", SANDBOX));
    command.addAll(List.of(folder.toString(), "target/dist/bin/pfsck"));
    command.addAll(List.of(line.replace("CONF", "--config=" + folder + "/conf").split(" ")));
    command.add(loop);
    Tool.Result result = Tool.run(Duration.ofMinutes(5), command);
    assertThat(result.status()).as("%s", result).isEqualTo(status);
    return result.out();
  }

  private Json status(int status, String state) throws IOException {
    Json all = Json.parse(pfsck(status, "status CONF --json").getBytes(UTF_8));
    Json volume = all.list("volumes", Json.class).get(0);
    assertThat(volume.text("state")).isEqualTo(state);
    return volume;
  }

  /** What a reaction tells the admin. */
  private String react() throws IOException {
    Path told = Files.writeString(folder.resolve("told"), "");
    pfsck(0, "react CONF");
    return Files.readString(told);
  }

  @Test
  void damageIsScrubbedToldOnceRepairedAndUndone() throws IOException {
    long inode = image.inodeOf("dir/file");
    damageTheFile();
    mount("errors=continue");
    assertThat(status(0, "pending").number("kernel_errors")).isZero();
    tripOverTheFile();
    assertThat(status(1, "kernel-errors").toString())
        .contains("\"kernel_errors\":1,", "\"kind\":\"EFSCORRUPTED\",\"inode\":" + inode);
    assertThat(react())
        .startsWith("== damage " + point + "/dir/file\n")
        .containsOnlyOnce("== ")
        .contains(
            point + "/dir/file (inode " + inode + ")", ": corrupt (", "pfsck repair -f " + loop)
        .doesNotContain("cable");

    unmount();
    status(2, "corrupt");
    pfsck(1, "repair -fy -z " + folder + "/undo");
    assertThat(status(0, "unmounted").text("verdict")).isEqualTo("clean");
    pfsck(0, "undo " + folder + "/undo");
    status(2, "corrupt");
    pfsck(1, "repair -fy --no-undo");
    mount("errors=continue");
    assertThat(status(0, "clean").number("kernel_errors")).isZero();
    assertThat(pfsck(0, "history"))
        .containsPattern(
            "(?s)corrupt .* journal .*clean .* repair .*corrupt .* undo .*/dir/file.* repair");
  }

  @Test
  void errorsOnASoundFileSystemPointToTheHardwareAndAStormIsPaced() throws IOException {
    mount("errors=continue");
    triggerError();
    assertThat(react())
        .startsWith("== kernel-errors \n")
        .contains(": clean", "its cable or the memory");
    assertThat(pfsck(0, "status CONF")).contains("\nNote: " + point, "had recorded 1 error.");

    triggerError();
    assertThat(status(1, "kernel-errors").number("new_kernel_errors")).isEqualTo(1);
    assertThat(react()).isEmpty();
    Path state = folder.resolve("run/pfsck/errors").resolve(record.getFileName());
    assertThat(Path.of(state + ".due")).exists();

    // The pause runs out, and the volume has been excluded meanwhile.
    Path episode = Path.of(state + ".episode");
    Files.writeString(
        episode, Files.readString(episode).replaceFirst("(not_before\":)[\\d.]+", "$1 1"));
    configure("exclude = " + loop + "\nreact-to-errors = no");
    assertThat(react()).isEmpty();
    configure("exclude = " + loop);
    assertThat(react()).contains("2 errors, 1 of them since", "has not scrubbed it");
    assertThat(pfsck(0, "history --json")).hasLineCount(1);
  }

  @Test
  void aStopIsCriticalAndIsToldOnceWithThePath() throws IOException {
    damageTheFile();
    mount("errors=remount-ro");
    tripOverTheFile();
    assertThat(status(2, "stopped").list("commands", String.class))
        .containsExactly("umount " + point, "pfsck repair -f " + loop);
    assertThat(react())
        .startsWith("== stopped " + point + "/dir/file\n")
        .contains("umount " + point);
    assertThat(react()).isEmpty();

    unmount();
    mount("ro,errors=remount-ro");
    tripOverTheFile();
    status(1, "kernel-errors");
  }

  @Test
  void aStopOfTheFileSystemThatHoldsTheHistoryIsTold() throws IOException {
    mount("errors=remount-ro");
    Files.delete(folder.resolve("lib"));
    Files.createSymbolicLink(folder.resolve("lib"), point);
    triggerError();
    assertThat(react()).startsWith("== stopped \n").contains("trigger_test_error");
  }
}
