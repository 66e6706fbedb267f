package pfsck.scrub.volume;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Optional;
import pfsck.base.cancel.Cancellation;
import pfsck.base.cancel.CancelledException;
import pfsck.base.host.LockFile;

/**
 * The right to scrub one volume, and to make and remove its snapshots. A snapshot whose origin's
 * lock is free belongs to a dead scrub.
 */
public final class VolumeLock {
  public static final Path DIRECTORY = Path.of("/run/pfsck/lock");

  private static final Duration PATIENCE = Duration.ofMinutes(2);
  private static final Duration PAUSE = Duration.ofMillis(100);
  private static final int GROUP_OR_OTHER_WRITE = 0022;

  /** What the lock is wanted for. */
  public enum Purpose {
    SCRUB,
    REAP
  }

  /** Says who has the lock. */
  public static final class HeldException extends Exception {
    private static final long serialVersionUID = 1;

    /** Whether a live scrub has it, rather than something that should long have let go. */
    public final boolean byScrub;

    private HeldException(String message, boolean byScrub) {
      super(message);
      this.byScrub = byScrub;
    }
  }

  private VolumeLock() {}

  /**
   * Gives way to a live scrub at once. Waits for a reap, and for the LVM command that a killed
   * scrub left running, which has the lock until it ends.
   */
  public static LockFile acquire(
      Path directory, String key, Purpose purpose, Cancellation cancellation)
      throws IOException, HeldException {
    prepare(directory);
    Path file = directory.resolve(key);
    String note =
        purpose
            + " "
            + ProcessHandle.current().pid()
            + " "
            + Instant.now().truncatedTo(ChronoUnit.SECONDS)
            + "\n";
    long start = System.nanoTime();
    while (true) {
      Optional<LockFile> lock = LockFile.tryAcquire(file, note);
      if (lock.isPresent()) {
        return lock.get();
      }
      List<String> holder =
          List.of(new String(Files.readAllBytes(file), StandardCharsets.UTF_8).strip().split(" "));
      if (holder.size() == 3
          && holder.get(0).equals(Purpose.SCRUB.name())
          && isRunning(holder.get(1))) {
        throw new HeldException(
            "already being scrubbed by process "
                + holder.get(1)
                + ", since "
                + holder.get(2)
                + "; wait for it, or stop it",
            true);
      }
      if (System.nanoTime() - start > PATIENCE.toNanos()) {
        throw new HeldException("another process holds " + file + "; find it with fuser", false);
      }
      if (cancellation.await(PAUSE.toNanos())) {
        throw new CancelledException();
      }
    }
  }

  /**
   * A killed process shows in /proc until it is collected, but at once loses its arguments. Its
   * program would show the same, but a sandboxed scrub may not read that of one run by hand.
   */
  private static boolean isRunning(String pid) {
    try {
      return pid.matches("\\d+") && Files.readAllBytes(Path.of("/proc", pid, "cmdline")).length > 0;
    } catch (IOException e) {
      return false;
    }
  }

  private static void prepare(Path directory) throws IOException {
    Path parent = directory.resolve("..").normalize();
    try {
      if (!Files.isDirectory(parent)) {
        // Others read the progress files here, whatever our umask.
        Files.setPosixFilePermissions(
            Files.createDirectories(parent), PosixFilePermissions.fromString("rwxr-xr-x"));
      }
      Files.createDirectories(
          directory,
          PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rwx------")));
    } catch (IOException e) {
      throw new IOException(
          "cannot make the lock directory " + directory + "; /run must be writable", e);
    }
    Object self = Files.getAttribute(Path.of("/proc/self"), "unix:uid");
    for (Path path : List.of(parent, directory)) {
      int mode = (Integer) Files.getAttribute(path, "unix:mode", LinkOption.NOFOLLOW_LINKS);
      if ((mode & GROUP_OR_OTHER_WRITE) != 0
          || !Files.getAttribute(path, "unix:uid").equals(self)) {
        throw new IOException(
            path + " must be a directory that root alone can write to; remove it");
      }
    }
  }
}
