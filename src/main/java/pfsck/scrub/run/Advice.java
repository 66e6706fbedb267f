package pfsck.scrub.run;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import pfsck.base.host.BlockDevice;
import pfsck.base.text.Shell;
import pfsck.check.report.Report;
import pfsck.ext4.problem.Risk;
import pfsck.ext4.problem.Severity;
import pfsck.scrub.volume.Volume;

/** The commands that repair a damaged volume, ready to be pasted into a shell. */
public final class Advice {
  private Advice() {}

  /** Empty if there is nothing that a repair would mend. */
  public static List<String> commands(Outcome outcome) {
    return isRepairable(outcome.report()) ? repairCommands(outcome.volume()) : List.of();
  }

  /** The same, whatever is wrong with the volume. */
  public static List<String> repairCommands(Volume volume) {
    BlockDevice device = volume.device();
    if (device == null) {
      return List.of();
    }
    List<String> commands = new ArrayList<>();
    if (volume.mountPoints().contains("/")) {
      commands.add(
          "# The root file system cannot be unmounted: reboot, or from a rescue system run");
    } else if (volume.mounted() && volume.mountPoints().isEmpty()) {
      commands.add("# Stop the container or service that has it mounted, then run");
    } else {
      // Longest first, since one mount may be inside another.
      volume.mountPoints().stream()
          .sorted(Comparator.comparing(String::length).reversed())
          .forEach(point -> commands.add("umount " + Shell.quote(point)));
    }
    commands.add("pfsck repair -f " + Shell.quote(target(device)));
    return commands;
  }

  /** What to repair. After the unmount, the name of a fleeting loop device may be another's. */
  static String target(BlockDevice device) {
    return device
        .backingFile()
        .filter(file -> device.isFleetingLoop())
        .map(file -> device.loopOffset() == 0 ? file : file + "?offset=" + device.loopOffset())
        .orElse(device.path().toString());
  }

  /** Whether a finished check found damage other than unreadable blocks. */
  static boolean isRepairable(Report report) {
    return report.reason() == null
        && report.counts().keySet().stream()
            .anyMatch(
                problem ->
                    problem.severity() != Severity.NOTE && problem.text().risk() != Risk.HARDWARE);
  }
}
