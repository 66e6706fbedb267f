package pfsck.scrub.volume;

import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import pfsck.base.cancel.Cancellation;
import pfsck.base.cancel.CancelledException;
import pfsck.base.host.LockFile;
import pfsck.scrub.volume.VolumeLock.Purpose;

@SuppressWarnings("try")
class VolumeLockTest {
  @TempDir Path folder;

  /** Already cancelled, so that a wait shows as a CancelledException. */
  private LockFile acquire(Purpose purpose) throws Exception {
    Cancellation cancelled = new Cancellation();
    cancelled.cancel();
    return VolumeLock.acquire(folder.resolve("run/lock"), "uuid", purpose, cancelled);
  }

  @Test
  void givesWayToALiveScrub() throws Exception {
    try (LockFile unused = acquire(Purpose.SCRUB)) {
      assertThatThrownBy(() -> acquire(Purpose.REAP))
          .isInstanceOf(VolumeLock.HeldException.class)
          .hasMessageContaining("process " + ProcessHandle.current().pid());
    }
  }

  @Test
  void waitsForAReap() throws Exception {
    try (LockFile unused = acquire(Purpose.REAP)) {
      assertThatThrownBy(() -> acquire(Purpose.SCRUB)).isInstanceOf(CancelledException.class);
    }
  }

  @Test
  void waitsForWhatADeadScrubLeftRunning() throws Exception {
    try (LockFile unused = acquire(Purpose.SCRUB)) {
      Files.writeString(folder.resolve("run/lock/uuid"), "SCRUB 99999999 2020-01-01T00:00:00Z\n");
      assertThatThrownBy(() -> acquire(Purpose.SCRUB)).isInstanceOf(CancelledException.class);
    }
  }

  @Test
  void refusesADirectoryThatOthersCanWrite() throws Exception {
    acquire(Purpose.SCRUB).close();
    Files.setPosixFilePermissions(
        folder.resolve("run"), PosixFilePermissions.fromString("rwxrwxrwx"));
    assertThatIOException()
        .isThrownBy(() -> acquire(Purpose.SCRUB))
        .withMessageContaining("root alone");
  }
}
