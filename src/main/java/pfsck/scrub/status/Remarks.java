package pfsck.scrub.status;

import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import pfsck.base.text.Shell;
import pfsck.scrub.history.Origin;
import pfsck.scrub.history.ProgressFile;
import pfsck.scrub.history.ScrubRecord;

/** The sentences that explain a volume's state, in every format. They are not yet escaped. */
final class Remarks {
  private Remarks() {}

  /** Why it is in its state, and what else the admin should know of it. */
  static List<String> details(VolumeHealth volume, Instant now) {
    List<String> lines = new ArrayList<>();
    ScrubRecord standing = volume.past().standing();
    ScrubRecord latest = volume.past().latest();
    ProgressFile progress = volume.progress();
    KernelTrouble kernel = volume.subject().kernel();
    if (standing != null && standing.isDamage()) {
      lines.add(damage(standing, now));
    }
    if (kernel != null && volume.note().isEmpty()) {
      lines.addAll(kernel.sentences(volume.newErrors(), Map.of()));
    }
    if (volume.overdue() && standing != null) {
      lines.add(
          "It is overdue: its last verdict was given "
              + Wording.ago(standing.finished(), now)
              + ".");
    }
    if (latest != null && !latest.isConclusive()) {
      lines.add(inconclusive(latest));
    }
    if (progress != null && !progress.alive()) {
      lines.add("The scrub that began " + Wording.ago(progress.started(), now) + " was killed.");
    }
    if (latest != null && volume.state().level() != Level.OK) {
      lines.addAll(latest.notes());
    }
    volume.past().unreadable().forEach(entry -> lines.add(entry.complaint()));
    switch (volume.state()) {
      case NOT_COVERED -> lines.add(String.valueOf(volume.uncovered()));
      case ABSENT -> lines.add("The volume is inactive, or has been removed.");
      default -> {}
    }
    return lines;
  }

  private static String damage(ScrubRecord record, Instant now) {
    String ago = Wording.ago(record.finished(), now);
    return switch (record.origin().kind()) {
      case SCRUB -> "The scrub " + ago + " had " + record.damage() + ".";
      case REPAIR -> "The repair " + ago + " left " + record.damage() + ".";
      case UNDO -> "A repair was undone " + ago + ", which brought back " + record.damage() + ".";
    };
  }

  private static String inconclusive(ScrubRecord record) {
    if (!record.is(Origin.Kind.SCRUB)) {
      return "It has no verdict: " + record.reason();
    }
    long count = record.inconclusiveInARow();
    return (count > 1 ? "The last " + count + " scrubs were" : "The last scrub was")
        + (" inconclusive: " + record.reason());
  }

  /** Null if there is nothing to do. */
  static @Nullable String nextStep(VolumeHealth volume) {
    String name = Shell.quote(volume.identity().volume());
    String scrub = "pfsck scrub " + name;
    ScrubRecord standing = volume.past().standing();
    if (volume.state().level() == Level.OK) {
      return volume.level() == Level.OK
          ? null
          : "Remove the record that cannot be read; a later verdict stands.";
    }
    if (volume.stopped()) {
      return KernelTrouble.REMEDY;
    }
    if (standing != null && standing.isDamage()) {
      return ("See the findings with pfsck history " + name + ". ")
          + (standing.nextStep() == null ? "" : standing.nextStep() + ". ")
          + ("A pfsck repair clears this; after any other repair, run " + scrub);
    }
    if (volume.running() != null) {
      return "Wait for the running scrub.";
    }
    return switch (volume.state()) {
      case UNKNOWN -> "Remove the record that cannot be read, then run " + scrub;
      case KERNEL_ERRORS ->
          "Read the kernel log, and "
              + (volume.uncovered() == null ? "run " + scrub : "check it while it is unmounted.");
      case INCONCLUSIVE ->
          (volume.past().isWithdrawn()
                  ? "Repair it again, or run "
                  : "Correct the cause, then run ")
              + scrub;
      case OVERDUE -> "Run " + scrub + ", and find out why the scheduled scrub did not run.";
      default -> "Run " + scrub + ", or wait for the scheduled scrub.";
    };
  }
}
