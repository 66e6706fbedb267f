package pfsck.scrub.status;

import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import pfsck.base.host.KernelErrors;
import pfsck.base.text.Numbers;
import pfsck.check.report.Verdict;
import pfsck.scrub.config.Config;
import pfsck.scrub.config.Key;
import pfsck.scrub.history.Identity;
import pfsck.scrub.history.ProgressFile;
import pfsck.scrub.history.ScrubRecord;
import pfsck.scrub.history.VolumeHistory;
import pfsck.scrub.volume.Method;

/**
 * What is known of one volume.
 *
 * @param progress of a scrub that is running, or that was killed
 * @param overdue it has a verdict, but too old a one; true whatever the state
 * @param scheduled whether the scheduled scrubs take it
 * @param uncovered why it cannot be scrubbed as it is configured, if it cannot
 */
record VolumeHealth(
    KnownVolume subject,
    State state,
    VolumeHistory past,
    @Nullable ProgressFile progress,
    boolean overdue,
    boolean scheduled,
    @Nullable String uncovered) {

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
    String uncovered = uncovered(subject, settings);
    State unscheduled = uncovered != null ? State.NOT_COVERED : unscheduled(subject, settings);
    boolean overdue =
        unscheduled == null && standing != null && isStale(standing.finished(), settings, now);
    Verdict verdict = standing == null ? null : standing.verdict();
    KernelTrouble kernel = subject.kernel();
    State state;
    if (verdict == Verdict.CORRUPT) {
      state = State.CORRUPT;
    } else if (kernel != null && kernel.stopped()) {
      state = State.STOPPED;
    } else if (past.isInDoubt()) {
      state = State.UNKNOWN;
    } else if (verdict == Verdict.MINOR) {
      state = State.MINOR;
    } else if (kernel != null && past.errorsWithoutVerdict(kernel.errors()) > 0) {
      state = State.KERNEL_ERRORS;
    } else if (unscheduled != null && !past.isWithdrawn()) {
      state = unscheduled;
    } else if (past.inconclusiveInARow() > 0 || (progress != null && !progress.alive())) {
      state = State.INCONCLUSIVE;
    } else if (standing == null) {
      Instant since = subject.coveredSince();
      state = since == null || isStale(since, settings, now) ? State.NEVER_SCRUBBED : State.PENDING;
    } else {
      state = overdue ? State.OVERDUE : State.CLEAN;
    }
    return new VolumeHealth(
        subject, state, past, progress, overdue, unscheduled == null, uncovered);
  }

  private static @Nullable String uncovered(KnownVolume subject, Config settings) {
    boolean onlySnapshots = settings.get(Key.METHOD).orElse(Method.AUTO) == Method.SNAPSHOT;
    return subject.uncovered() == null && onlySnapshots
        ? subject.noSnapshot()
        : subject.uncovered();
  }

  /** Why the scheduled scrubs pass by a volume that they could take, if they do. */
  private static @Nullable State unscheduled(KnownVolume subject, Config settings) {
    if (settings.is(Key.EXCLUDE)) {
      return State.EXCLUDED;
    }
    return subject.mounted() || settings.is(Key.INCLUDE_UNMOUNTED) ? null : State.UNMOUNTED;
  }

  private static boolean isStale(Instant time, Config settings, Instant now) {
    Duration limit = settings.overdueAfter();
    Duration age = Duration.between(time, now);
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

  boolean stopped() {
    return subject.kernel() != null && subject.kernel().stopped();
  }

  /** The kernel's errors that no verdict accounts for. */
  long newErrors() {
    return subject.kernel() == null ? 0 : past.errorsWithoutVerdict(subject.kernel().errors());
  }

  /** How its last scrub that got a view took it. */
  @Nullable String method() {
    ScrubRecord last = past.newest(record -> record.origin().method() != null);
    return last == null ? null : last.origin().method();
  }

  /** The commands that follow {@link Remarks#nextStep}. */
  List<String> commands() {
    return subject.kernel() == null ? List.of() : subject.kernel().commands();
  }

  /** Errors that a clean verdict has followed are no trouble, but are worth knowing of. */
  Optional<String> note() {
    ScrubRecord standing = past.standing();
    KernelErrors errors = subject.kernel() == null ? KernelErrors.NONE : subject.kernel().errors();
    KernelErrors.Entry last = errors.last();
    if (last == null || stopped() || newErrors() > 0 || standing == null || standing.isDamage()) {
      return Optional.empty();
    }
    return Optional.of(
        (identity().label() + " was found clean after the kernel had recorded ")
            + (Numbers.counted(errors.count(), "error") + ". The last was ")
            + (KernelTrouble.describe(last, Map.of()) + ". " + KernelTrouble.HARDWARE));
  }
}
