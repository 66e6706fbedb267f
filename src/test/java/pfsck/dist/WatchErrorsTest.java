package pfsck.dist;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.FileTime;
import java.time.Instant;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import pfsck.testing.Tool;

/** When the script starts Java. A copy of /sys keeps this machine's own disks out of it. */
class WatchErrorsTest {
  @TempDir Path root;

  @BeforeEach
  void install() throws IOException {
    Files.createDirectory(root.resolve("lib"));
    Files.copy(
        Path.of("src/main/dist/lib/watch-errors"),
        root.resolve("lib/watch-errors"),
        StandardCopyOption.COPY_ATTRIBUTES);
    pfsckEnds("exit 0");
    write("sys/fs/ext4/features/encryption", "supported");
    write("sys/fs/ext4/sda1/errors_count", "0");
    write("sys/fs/ext4/sda1/journal_task", "300");
    write("proc/fs/ext4/sda1/options", "rw\nerrors=remount-ro");
  }

  private Path write(String file, String text) throws IOException {
    Files.createDirectories(root.resolve(file).getParent());
    return Files.writeString(root.resolve(file), text + "\n");
  }

  private void pfsckEnds(String how) throws IOException {
    assertThat(write("bin/pfsck", "#!/bin/sh\necho \"$*\"\n" + how).toFile().setExecutable(true))
        .isTrue();
  }

  private boolean starts() {
    Tool.Result result =
        Tool.run("env", "PFSCK_WATCH_ROOT=" + root, root + "/lib/watch-errors", "-x");
    assertThat(result.err()).isEmpty();
    assertThat(result.out()).isIn("", "react -x\n");
    return !result.out().isEmpty();
  }

  private void startsOnceAfter(String file, String text) throws IOException {
    write(file, text);
    assertThat(starts()).as(file).isTrue();
    assertThat(starts()).as(file + ", again").isFalse();
  }

  @Test
  void javaStartsOnceForEachChangeAndNeverOtherwise() throws IOException {
    assertThat(starts()).isFalse();
    assertThat(root.resolve("run")).doesNotExist();
    startsOnceAfter("sys/fs/ext4/sda1/errors_count", "1");
    startsOnceAfter("sys/fs/ext4/sda1/errors_count", "2");
    startsOnceAfter("sys/fs/ext4/sda1/journal_task", "301");
    startsOnceAfter("proc/fs/ext4/sda1/options", "rw\nshutdown");
    write("run/pfsck/errors/sdb.due", "99999999999");
    assertThat(starts()).isFalse();
    startsOnceAfter("run/pfsck/errors/sda1.due", "1");
    Files.setLastModifiedTime(
        write("etc/pfsck.conf", ""), FileTime.from(Instant.now().minusSeconds(5)));
    Files.setLastModifiedTime(root.resolve("run/pfsck/errors/seen"), FileTime.fromMillis(1000));
    assertThat(starts()).isTrue();
    assertThat(starts()).isFalse();
  }

  @Test
  void aRecordInMemoryStartsItOnceTheDiskCanTakeIt() throws IOException {
    write("run/pfsck/history/uuid/1.json", "{}");
    assertThat(starts()).isFalse();
    startsOnceAfter("var/lib/pfsck/history", "");
  }

  @Test
  void aKilledReactionRunsAgainButAFailedOneDoesNot() throws IOException {
    write("sys/fs/ext4/sda1/errors_count", "1");
    pfsckEnds("exit 137");
    assertThat(starts()).isTrue();
    pfsckEnds("exit 8");
    assertThat(starts()).isTrue();
    assertThat(starts()).isFalse();
  }
}
