package pfsck.testing;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/** Runs e2fsprogs and other system tools with a fixed clock, locale and configuration. */
public final class Tool {
  /** The time, in seconds since 1970, that the tools believe it is. */
  public static final long NOW = 1_700_000_000L;

  /** The status of a run that was killed at its deadline. */
  public static final int TIMED_OUT = -1;

  private static final int OUTPUT_LIMIT = 4 << 20;

  /** Debian 12's defaults, so that images do not depend on the machine's /etc/mke2fs.conf. */
  private static final Path MKE2FS_CONFIG =
      Scratch.file(
          """
          [defaults]
            base_features = sparse_super,large_file,filetype,resize_inode,dir_index,ext_attr
            default_mntopts = acl,user_xattr
            enable_periodic_fsck = 0
            blocksize = 4096
            inode_size = 256
            inode_ratio = 16384
            warn_y2038_dates = 0
          [fs_types]
            ext3 = {
              features = has_journal
            }
            ext4 = {
              features = has_journal,extent,huge_file,flex_bg,metadata_csum,64bit,dir_nlink,extra_isize
            }
            small = {
              blocksize = 1024
              inode_ratio = 4096
            }
            floppy = {
              blocksize = 1024
              inode_ratio = 8192
            }
            big = {
              inode_ratio = 32768
            }
            huge = {
              inode_ratio = 65536
            }
          """
              .getBytes(UTF_8));

  /** How a run ended. Death by a signal is status 128 plus its number. */
  public record Result(List<String> command, int status, String out, String err) {
    public Result orThrow() {
      if (status != 0) {
        throw new IllegalStateException(toString());
      }
      return this;
    }

    @Override
    public String toString() {
      return String.join(" ", command) + " exited " + status + "\n" + out + err;
    }
  }

  private Tool() {}

  public static Result run(String... command) {
    return run(Duration.ofMinutes(2), List.of(command));
  }

  public static Result run(Duration deadline, List<String> command) {
    return run(deadline, deadline, command);
  }

  /** Also gives up after this much CPU time, which tells an endless loop from a busy machine. */
  public static Result run(Duration deadline, Duration cpu, List<String> command) {
    // Files rather than pipes: nothing has to drain them while we wait for the deadline.
    Path out = Scratch.path(".out");
    Path err = Scratch.path(".err");
    List<String> resolved = new ArrayList<>(command);
    resolved.set(0, locate(command.get(0)));
    ProcessBuilder builder =
        new ProcessBuilder(resolved)
            .redirectInput(new File("/dev/null"))
            .redirectOutput(out.toFile())
            .redirectError(err.toFile());
    builder.environment().putAll(environment());
    try {
      Process process = builder.start();
      boolean ended = ends(process, deadline, cpu);
      if (!ended) {
        process.destroyForcibly().waitFor();
      }
      return new Result(command, ended ? process.exitValue() : TIMED_OUT, text(out), text(err));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new IllegalStateException(e);
    } finally {
      Scratch.delete(out);
      Scratch.delete(err);
    }
  }

  private static boolean ends(Process process, Duration deadline, Duration cpu)
      throws InterruptedException {
    long end = System.nanoTime() + deadline.toNanos();
    while (!process.waitFor(1, TimeUnit.SECONDS)) {
      Duration used = process.info().totalCpuDuration().orElse(Duration.ZERO);
      if (System.nanoTime() - end > 0 || used.compareTo(cpu) > 0) {
        return false;
      }
    }
    return true;
  }

  private static Map<String, String> environment() {
    return Map.of(
        "LC_ALL", "C",
        "TZ", "UTC",
        "MKE2FS_CONFIG", MKE2FS_CONFIG.toString(),
        "E2FSCK_CONFIG", "/dev/null",
        "E2FSPROGS_FAKE_TIME", Long.toString(NOW),
        "E2FSCK_TIME", Long.toString(NOW),
        "DEBUGFS_PAGER", "__none__");
  }

  /** An ordinary user's PATH lacks the directories that hold e2fsprogs. */
  private static String locate(String program) {
    return Stream.of("/usr/sbin", "/sbin")
        .map(directory -> Path.of(directory).resolve(program))
        .filter(Files::isExecutable)
        .map(Path::toString)
        .findFirst()
        .orElse(program);
  }

  private static String text(Path file) throws IOException {
    try (InputStream in = Files.newInputStream(file)) {
      return new String(in.readNBytes(OUTPUT_LIMIT), UTF_8);
    }
  }
}
