package pfsck.scrub.history;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import org.jspecify.annotations.Nullable;
import pfsck.base.host.DurableFile;
import pfsck.base.text.Json;

/**
 * How far the scrub of a volume is, as any user can see it. The scrub keeps a lock on the file, so
 * one that is unlocked tells of a scrub that was killed.
 *
 * @param alive false if its process ended without a verdict
 */
public record ProgressFile(Instant started, long pid, int percent, boolean alive) {
  /** Each update is one write of this length, over the last. */
  private static final int LENGTH = 128;

  /** A guess from the pace so far; null until there is enough to go by. */
  public @Nullable Duration remaining(Instant now) {
    Duration spent = Duration.between(started, now);
    return percent < 1 || spent.isNegative()
        ? null
        : spent.dividedBy(percent).multipliedBy(100 - percent);
  }

  /** The scrub of this volume that is running or was killed, if there is one. */
  public static @Nullable ProgressFile of(Path runDirectory, Identity volume) {
    Path file = file(runDirectory, volume);
    try (FileChannel channel = FileChannel.open(file)) {
      ByteBuffer bytes = ByteBuffer.allocate(LENGTH);
      channel.read(bytes);
      Json json = Json.parse(bytes.array());
      boolean alive = isLocked(channel);
      int percent = (int) Math.max(0, Math.min(100, json.number("percent")));
      // A scrub that ends well removes the file before it lets go.
      return alive || Files.exists(file)
          ? new ProgressFile(json.time("started"), json.number("pid"), percent, alive)
          : null;
    } catch (IOException e) {
      return null;
    }
  }

  private static boolean isLocked(FileChannel channel) throws IOException {
    try {
      return channel.tryLock(0, Long.MAX_VALUE, true) == null;
    } catch (OverlappingFileLockException heldByThisProcess) {
      return true;
    }
  }

  private static Path file(Path runDirectory, Identity volume) {
    return runDirectory.resolve("progress").resolve(volume.volumeKey().replace('/', '!'));
  }

  /** The scrub's end of the file. Thread-safe. */
  public static final class Writer implements AutoCloseable {
    private final Instant started = Instant.now().truncatedTo(ChronoUnit.MILLIS);
    private final Path file;
    private final FileChannel channel;

    /** Call it with the volume's lock held. */
    public Writer(Path runDirectory, Identity volume) throws IOException {
      file = file(runDirectory, volume);
      DurableFile.makeDirectory(runDirectory.resolve("progress"));
      Path draft = file.resolveSibling(file.getFileName() + DurableFile.UNFINISHED);
      Files.deleteIfExists(draft);
      channel = FileChannel.open(draft, StandardOpenOption.CREATE_NEW, StandardOpenOption.WRITE);
      try {
        channel.tryLock();
        update(0);
        Files.setPosixFilePermissions(draft, DurableFile.PUBLIC);
        Files.move(draft, file, StandardCopyOption.ATOMIC_MOVE);
      } catch (IOException e) {
        channel.close();
        throw e;
      }
    }

    public void update(int percent) throws IOException {
      String text =
          new Json()
              .put("started", started)
              .put("pid", ProcessHandle.current().pid())
              .put("percent", percent)
              .toString();
      String padded = text + " ".repeat(LENGTH - 1 - text.length()) + "\n";
      channel.write(ByteBuffer.wrap(padded.getBytes(StandardCharsets.UTF_8)), 0);
    }

    @Override
    public void close() throws IOException {
      try (channel) {
        Files.deleteIfExists(file);
      }
    }
  }
}
