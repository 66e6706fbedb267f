package pfsck.scrub.status;

import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import pfsck.base.text.Numbers;
import pfsck.ext4.problem.Severity;
import pfsck.scrub.history.ScrubRecord;

/** Health as a Nagios plugin gives it: one line with performance data, then the details. */
final class NagiosStatus {
  /** NRPE cuts output short, and the performance data comes last. */
  private static final int NAMED_IN_SUMMARY = 5;

  private NagiosStatus() {}

  static String render(Health health) {
    List<VolumeHealth> troubled = new ArrayList<>(health.volumes);
    troubled.removeIf(volume -> volume.level() == Level.OK);
    troubled.sort(Comparator.comparing(VolumeHealth::level).reversed());

    List<String> trouble = new ArrayList<>();
    for (VolumeHealth volume : troubled) {
      boolean onlyRecords = volume.state().level() == Level.OK;
      String has = volume.state() == State.KERNEL_ERRORS ? "has " : "";
      trouble.add(
          volume.identity().label()
              + " "
              + (onlyRecords ? "has an unreadable record" : has + volume.state().words()));
    }
    trouble.addAll(health.complaints());
    String summary =
        String.join(", ", trouble.subList(0, Math.min(trouble.size(), NAMED_IN_SUMMARY)));
    if (trouble.size() > NAMED_IN_SUMMARY) {
      summary += " and " + (trouble.size() - NAMED_IN_SUMMARY) + " more";
    }

    StringBuilder out = new StringBuilder("PFSCK " + health.level().name() + " - ");
    out.append(inert(Wording.printable(trouble.isEmpty() ? health.tally() : summary)));
    out.append(" | ").append(performance(health)).append('\n');
    for (VolumeHealth volume : troubled) {
      TextStatus.remarks(volume, health.now).forEach(line -> out.append(inert(line)).append('\n'));
    }
    health
        .notes()
        .forEach(line -> out.append("Note: ").append(inert(Wording.printable(line))).append('\n'));
    return out.toString();
  }

  /** A bar would begin the performance data, and web pages show this text. */
  private static String inert(String printable) {
    return printable.replace("|", "\\x7c").replace("<", "\\x3c").replace(">", "\\x3e");
  }

  private static String performance(Health health) {
    List<String> data = new ArrayList<>();
    for (State state : State.values()) {
      data.add(state.label().replace('-', '_') + "=" + health.count(state) + ";;;0");
    }
    for (VolumeHealth volume : health.volumes) {
      ScrubRecord standing = volume.past().standing();
      KernelTrouble kernel = volume.subject().kernel();
      // No mount point: a label cannot hold a quote or an equals sign, and LVM's names have none.
      String name = "'" + volume.identity().volume().replaceAll("[^\\w+./-]", "_");
      if (standing != null && volume.state() != State.ABSENT) {
        long age = Math.max(0, Duration.between(standing.finished(), health.now).toSeconds());
        long damage = standing.count(Severity.CORRUPT) + standing.count(Severity.MINOR);
        data.add(name + " age'=" + age + "s;;;0");
        data.add(name + " duration'=" + Numbers.seconds(standing.took().toNanos()) + "s;;;0");
        data.add(name + " findings'=" + damage + ";;;0");
      }
      if (kernel != null) {
        data.add(name + " kernel_errors'=" + kernel.errors().count() + ";;;0");
      }
    }
    return String.join(" ", data);
  }
}
