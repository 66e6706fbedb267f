package pfsck.base.host;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Takes our systemd unit out of {@code CPUWeight=idle} and the idle I/O class while others wait for
 * it. Those settings reach every process of the unit, and a starved {@code lvcreate} would keep the
 * live file system frozen. Does nothing unless systemd started this very process in an idle cgroup.
 * For the scrubbing thread only.
 */
public final class UnitPriority implements AutoCloseable {
  /** A cgroup's file, and what it holds at each priority. */
  private record Knob(Path file, String idle, String normal) {}

  private static final boolean IN_UNIT =
      Long.toString(ProcessHandle.current().pid()).equals(System.getenv("SYSTEMD_EXEC_PID"));
  private static final @Nullable Knob KNOB = IN_UNIT ? findKnob() : null;

  private static boolean urgentNow;
  private static boolean ioLifted;

  private final boolean before = urgentNow;

  private UnitPriority(boolean urgent) {
    apply(urgent);
  }

  /** Normal priority until it is closed. */
  public static UnitPriority urgent() {
    return new UnitPriority(true);
  }

  /** The unit's own priority until it is closed. */
  public static UnitPriority idle() {
    return new UnitPriority(false);
  }

  /** What to warn of, if the unit is idle and cannot be lifted. */
  public static @Nullable String obstacle() {
    return KNOB == null || write(KNOB.file, urgentNow ? KNOB.normal : KNOB.idle)
        ? null
        : "cannot write "
            + KNOB.file
            + ", so on a busy host a snapshot may freeze the volume for long";
  }

  @Override
  public void close() {
    apply(before);
  }

  private static void apply(boolean urgent) {
    if (IN_UNIT && urgent && !ioLifted) {
      // For good: the workers, which do the reading, enter the idle class by themselves.
      new Threads().set(Threads.Priority.NORMAL);
      ioLifted = true;
    }
    if (KNOB != null) {
      write(KNOB.file, urgent ? KNOB.normal : KNOB.idle);
    }
    urgentNow = urgent;
  }

  private static boolean write(Path file, String value) {
    try {
      Files.writeString(file, value, StandardOpenOption.WRITE);
      return true;
    } catch (IOException e) {
      return false;
    }
  }

  private static @Nullable Knob findKnob() {
    try {
      for (String line : Files.readAllLines(Path.of("/proc/self/cgroup"))) {
        if (line.startsWith("0::")) {
          Path group = Path.of("/sys/fs/cgroup", line.substring("0::".length()));
          // Before Linux 5.15 there is no cpu.idle, and the least weight stands in for it.
          for (Knob knob :
              List.of(
                  new Knob(group.resolve("cpu.idle"), "1", "0"),
                  new Knob(group.resolve("cpu.weight"), "1", "100"))) {
            if (Files.exists(knob.file) && Files.readString(knob.file).strip().equals(knob.idle)) {
              return knob;
            }
          }
        }
      }
      return null;
    } catch (IOException e) {
      return null;
    }
  }
}
