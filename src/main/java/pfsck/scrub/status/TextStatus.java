package pfsck.scrub.status;

import static pfsck.scrub.status.Wording.printable;

import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import pfsck.scrub.history.ProgressFile;
import pfsck.scrub.history.ScrubRecord;

/** Health for people: a line for each volume, then what there is to say of each. */
final class TextStatus {
  private TextStatus() {}

  static String render(Health health) {
    List<List<String>> rows = new ArrayList<>();
    rows.add(List.of("VOLUME", "MOUNTED ON", "STATE", "LAST SCRUB", "TOOK", "METHOD"));
    List<String> remarks = new ArrayList<>();
    for (VolumeHealth volume : health.volumes) {
      rows.add(row(volume, health.now));
      remarks.addAll(remarks(volume, health.now));
    }
    health.complaints().forEach(line -> remarks.add("Error: " + printable(line)));
    health.notes().forEach(line -> remarks.add("Note: " + printable(line)));

    List<String> lines = new ArrayList<>();
    if (!health.volumes.isEmpty()) {
      lines.addAll(Wording.table(rows));
      lines.add("");
    }
    lines.addAll(remarks);
    boolean onlyStopped = health.level() == Level.CRITICAL && health.count(State.CORRUPT) == 0;
    String word = onlyStopped ? "critical" : health.level().label();
    lines.add("Status: " + word + " (" + health.tally() + ")");
    return String.join("\n", lines) + "\n";
  }

  private static List<String> row(VolumeHealth volume, Instant now) {
    ScrubRecord latest = volume.past().latestScrub();
    ProgressFile running = volume.running();
    String point = volume.subject().mounted() ? volume.identity().mountPoint() : null;
    String last = latest == null ? "-" : Wording.ago(latest.finished(), now);
    return List.of(
        printable(volume.identity().volume()),
        point == null ? "-" : printable(point),
        volume.state().words(),
        running == null ? last : "running, " + running.percent() + "%",
        latest == null || running != null ? "-" : Wording.took(latest.took()),
        running != null ? "-" : printable(Objects.requireNonNullElse(volume.method(), "-")));
  }

  /** A single remark shares its line with the volume's name. */
  static List<String> remarks(VolumeHealth volume, Instant now) {
    List<String> said = Remarks.details(volume, now);
    ProgressFile running = volume.running();
    if (running != null) {
      said.add(Wording.running(running, now));
    }
    String next = Remarks.nextStep(volume);
    if (next != null) {
      said.add("Next: " + next);
    }
    String heading = printable(volume.identity().label()) + ": " + volume.state().words();
    if (said.size() == 1 && volume.level() == Level.OK) {
      return List.of(heading + ": " + printable(said.get(0)));
    }
    List<String> lines = new ArrayList<>(said.isEmpty() ? List.of() : List.of(heading));
    said.forEach(line -> lines.add("  " + printable(line)));
    // They are quoted for a shell already, and a second escape would spoil them.
    volume.commands().forEach(command -> lines.add("    " + command));
    return lines;
  }
}
