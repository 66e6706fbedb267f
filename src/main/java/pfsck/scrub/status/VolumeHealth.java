package pfsck.scrub.status;

import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import pfsck.check.report.Verdict;
import pfsck.scrub.config.Config;
import pfsck.scrub.config.Key;
import pfsck.scrub.history.Identity;
import pfsck.scrub.history.ProgressFile;
import pfsck.scrub.history.ScrubRecord;
import pfsck.scrub.history.VolumeHistory;

/**
 * What is known of one volume.
 *
 * @param progress of a scrub that is running, or that was killed
 * @param overdue it has a verdict, but too old a one; true whatever the state
 */
record VolumeHealth(
    KnownVolume subject,
    State state,
    VolumeHistory past,
    @Nullable ProgressFile progress,
    boolean overdue) {

  /** A record further in the future than this was made under a wrong clock. */
  private static final Duration CLOCK_SLACK = Duration.ofDays(1);

  /** Judges a volume that the host has; {@code settings} are that volume's. */
  static VolumeHealth of(
      KnownVolume subject,
      VolumeHistory past,
      @Nullable ProgressFile progress,
      Config settings,
      Instant now) {
    ScrubRecord standing = past.standing();
    State unscheduled = unscheduled(subject, settings);
    boolean overdue =
        unscheduled == null && standing != null && isStale(standing, settings.overdueAfter(), now);
    Verdict verdict = standing == null ? null : standing.verdict();
    State state;
    if (verdict == Verdict.CORRUPT) {
      state = State.CORRUPT;
    } else if (past.isInDoubt()) {
      state = State.UNKNOWN;
    } else if (verdict == Verdict.MINOR) {
      state = State.MINOR;
    } else if (unscheduled != null) {
      state = unscheduled;
    } else if (past.inconclusiveInARow() > 0 || (progress != null && !progress.alive())) {
      state = State.INCONCLUSIVE;
    } else if (standing == null) {
      state = State.NEVER_SCRUBBED;
    } else {
      state = overdue ? State.OVERDUE : State.CLEAN;
    }
    return new VolumeHealth(subject, state, past, progress, overdue);
  }

  /** Why the scheduled scrubs pass it by, if they do. */
  private static @Nullable State unscheduled(KnownVolume subject, Config settings) {
    if (subject.uncovered() != null) {
      return State.NOT_COVERED;
    }
    if (settings.is(Key.EXCLUDE)) {
      return State.EXCLUDED;
    }
    return subject.mounted() || settings.is(Key.INCLUDE_UNMOUNTED) ? null : State.UNMOUNTED;
  }

  private static boolean isStale(ScrubRecord record, Duration limit, Instant now) {
    Duration age = Duration.between(record.finished(), now);
    return !limit.isZero() && (age.compareTo(limit) > 0 || age.plus(CLOCK_SLACK).isNegative());
  }

  Identity identity() {
    return subject.identity();
  }

  /** An unreadable record that a later verdict supersedes still tells of a fault. */
  Level level() {
    return state.level().orWorse(past.unreadable().isEmpty() ? Level.OK : Level.WARNING);
  }

  @Nullable ProgressFile running() {
    return progress != null && progress.alive() ? progress : null;
  }

  /** Why it is in its state, and what else the admin should know of it; not yet escaped. */
  List<String> details(Instant now) {
    List<String> lines = new ArrayList<>();
    ScrubRecord standing = past.standing();
    ScrubRecord latest = past.latest();
    if (standing != null && standing.isDamage()) {
      lines.add(
          "The scrub " + Wording.ago(standing.finished(), now) + " had " + standing.damage() + ".");
    }
    if (overdue && standing != null) {
      lines.add(
          "Overdue: the last verdict was given " + Wording.ago(standing.finished(), now) + ".");
    }
    if (latest != null && !latest.isConclusive()) {
      long count = latest.inconclusiveInARow();
      lines.add(
          (count > 1 ? "The last " + count + " scrubs were" : "The last scrub was")
              + " inconclusive: "
              + latest.reason());
    }
    if (progress != null && !progress.alive()) {
      lines.add("The scrub that began " + Wording.ago(progress.started(), now) + " was killed.");
    }
    if (latest != null && state.level() != Level.OK) {
      lines.addAll(latest.notes());
    }
    past.unreadable().forEach(entry -> lines.add(entry.complaint()));
    switch (state) {
      case NOT_COVERED -> lines.add(String.valueOf(subject.uncovered()));
      case ABSENT -> lines.add("The volume is inactive, or has been removed.");
      default -> {}
    }
    return lines;
  }

  /** Null if there is nothing to do. */
  @Nullable String nextStep() {
    String volume = identity().volume();
    String scrub = "pfsck scrub " + volume;
    ScrubRecord standing = past.standing();
    if (state.level() == Level.OK) {
      return level() == Level.OK ? null : "Remove what cannot be read; a later verdict stands.";
    }
    if (standing != null && standing.isDamage()) {
      return ("See the findings with pfsck history " + volume + ". ")
          + (standing.nextStep() == null ? "" : standing.nextStep() + ". ")
          + ("Once it is repaired, " + scrub + " clears this.");
    }
    if (running() != null) {
      return "Wait for the running scrub.";
    }
    return switch (state) {
      case UNKNOWN -> "Remove what cannot be read, then run " + scrub;
      case INCONCLUSIVE -> "Put the cause right, then run " + scrub;
      case OVERDUE -> "Run " + scrub + ", and see why the schedule did not.";
      default -> "Run " + scrub + ", or wait for the schedule.";
    };
  }
}
