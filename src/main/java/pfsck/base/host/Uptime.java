package pfsck.base.host;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;

/** Time as counted from the boot, which no change of the clock upsets. Needs no root. */
public final class Uptime {
  /** /proc counts in hundredths of a second on every architecture that Java runs on. */
  private static final int MILLIS_PER_TICK = 10;

  /** Of the fields of /proc/PID/stat that follow the name, this one is starttime. */
  private static final int START_TIME = 19;

  private Uptime() {}

  public static Duration now() throws IOException {
    String seconds = Files.readString(Path.of("/proc/uptime")).split(" ", 2)[0];
    return Duration.ofMillis(Math.round(1000 * Double.parseDouble(seconds)));
  }

  /** When the host booted, going by the clock as it is set now. */
  public static Instant boot() throws IOException {
    return Instant.now().minus(now());
  }

  /** How long after the boot a process started. Empty if there is none, or if it is hidden. */
  public static Optional<Duration> atStartOf(String pid) {
    try {
      String stat = Files.readString(Path.of("/proc", pid, "stat"), StandardCharsets.ISO_8859_1);
      String ticks = stat.substring(stat.lastIndexOf(')') + 2).split(" ", -1)[START_TIME];
      return Optional.of(Duration.ofMillis(MILLIS_PER_TICK * Long.parseLong(ticks)));
    } catch (IOException e) {
      return Optional.empty();
    }
  }
}
