package pfsck.scrub.status;

import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.List;

/** Which scrubbers the host runs by itself, going by files alone: asking systemd takes long. */
final class Schedules {
  private static final List<String> UNIT_FOLDERS =
      List.of("etc/systemd/system", "run/systemd/system", "lib/systemd/system");

  private Schedules() {}

  /** What the admin should know of the schedules of the system at {@code root}. */
  static List<String> notices(Path root, boolean e2scrubPeriodic) {
    boolean systemd = Files.isDirectory(root.resolve("run/systemd/system"));
    boolean ours = systemd ? isEnabled(root, "pfsck-scrub-all.timer") : hasJob(root, "pfsck");
    boolean theirs = systemd ? isEnabled(root, "e2scrub_all.timer") : hasJob(root, "e2scrub_all");
    if (!ours) {
      return List.of(
          systemd
              ? "no scrub is scheduled; to start: systemctl enable --now pfsck-scrub-all.timer"
              : "no scrub is scheduled; without systemd that takes cron and /etc/cron.d/pfsck");
    }
    if (theirs && e2scrubPeriodic) {
      return List.of(
          "e2scrub is scheduled too, so each volume is scrubbed twice; set periodic_e2scrub=0 in"
              + " /etc/e2scrub.conf");
    }
    return List.of();
  }

  private static boolean isEnabled(Path root, String timer) {
    boolean wanted = false;
    for (String folder : UNIT_FOLDERS) {
      Path unit = root.resolve(folder).resolve(timer);
      if (Files.exists(unit) && !Files.isRegularFile(unit)) {
        return false; // Masked: a link to /dev/null.
      }
      Path link = root.resolve(folder).resolve("timers.target.wants").resolve(timer);
      wanted |= Files.exists(link, LinkOption.NOFOLLOW_LINKS);
    }
    return wanted;
  }

  private static boolean hasJob(Path root, String name) {
    return Files.exists(root.resolve("etc/cron.d").resolve(name))
        && (Files.exists(root.resolve("usr/sbin/cron"))
            || Files.exists(root.resolve("usr/sbin/crond")));
  }
}
