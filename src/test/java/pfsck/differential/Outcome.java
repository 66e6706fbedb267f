package pfsck.differential;

import java.util.List;
import java.util.Locale;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.stream.Collectors;
import pfsck.check.report.Report;
import pfsck.check.report.Verdict;
import pfsck.ext4.problem.Problem;
import pfsck.ext4.problem.Severity;
import pfsck.testing.Checked;
import pfsck.testing.E2fsck;
import pfsck.testing.Image;

/** What both checkers said of one case. */
public record Outcome(Case tried, Checked ours, E2fsck e2fsck) {
  /** How the verdicts compare. */
  public enum Agreement {
    BOTH_CLEAN,
    BOTH_DAMAGED,
    /** e2fsck gave up, crashed or hung, and we do not call the image clean. */
    E2FSCK_FAILED,
    MISS,
    FALSE_ALARM,
    /** We gave no verdict, and e2fsck did. */
    NO_VERDICT,
    /** We threw, hung or reported an internal error. Never a known difference. */
    INTERNAL_ERROR;

    boolean agrees() {
      return compareTo(MISS) < 0;
    }

    String label() {
      return name().toLowerCase(Locale.ROOT).replace('_', ' ');
    }
  }

  private static final int DEADLINE_SECONDS = 60;
  private static final ExecutorService CHECKS =
      Executors.newCachedThreadPool(
          task -> {
            Thread thread = new Thread(task, "differential-check");
            thread.setDaemon(true);
            return thread;
          });

  public static Outcome of(Case tried) {
    Damage damage = tried.base().borrow().apply(tried.fault());
    try {
      Image image = damage.image();
      // Neither writes to the image, so they run side by side.
      CompletableFuture<E2fsck> theirs =
          CompletableFuture.supplyAsync(() -> E2fsck.judge(image), CHECKS);
      return new Outcome(tried, check(image, 1 + (int) (tried.seed() & 1)), theirs.join());
    } finally {
      damage.undo();
    }
  }

  /** Checks once, and turns a hang or an exception into an internal error. */
  public static Checked check(Image image, int threads) {
    try {
      return CHECKS
          .submit(() -> Checked.checkOnce(image, threads))
          .get(DEADLINE_SECONDS, TimeUnit.SECONDS);
    } catch (ExecutionException | TimeoutException e) {
      return new Checked(image, Report.notChecked("internal error: " + e));
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new IllegalStateException(e);
    }
  }

  public Agreement agreement() {
    Verdict verdict = ours.report().verdict();
    if (ours.isInternalError()) {
      return Agreement.INTERNAL_ERROR;
    }
    if (verdict == Verdict.CLEAN) {
      return e2fsck.isClean() ? Agreement.BOTH_CLEAN : Agreement.MISS;
    }
    if (e2fsck.crashed() || (e2fsck.status() & 8) != 0) {
      return Agreement.E2FSCK_FAILED;
    }
    if (verdict == Verdict.INCONCLUSIVE) {
      return Agreement.NO_VERDICT;
    }
    return e2fsck.isClean() ? Agreement.FALSE_ALARM : Agreement.BOTH_DAMAGED;
  }

  public Fault fault() {
    return tried.fault();
  }

  /** Whether the fault is in one of these, each a {@code structure.field} or {@code structure.}. */
  public boolean isIn(String... targets) {
    String actual = fault().target();
    return List.of(targets).stream()
        .anyMatch(
            target -> target.endsWith(".") ? actual.startsWith(target) : actual.equals(target));
  }

  /** Whether the new value has any of these bits. */
  boolean flagged(int bits) {
    return (fault().after() & bits) != 0;
  }

  boolean isResizeInode() {
    return fault().site().inode() == 7;
  }

  public boolean e2fsckSays(String words) {
    return e2fsck.output().contains(words);
  }

  public boolean found(Problem problem) {
    return ours.report().counts().containsKey(problem);
  }

  /** The problems that we found and that are more than notes. */
  List<Problem> damage() {
    return ours.report().counts().keySet().stream()
        .filter(problem -> problem.severity() != Severity.NOTE)
        .toList();
  }

  String codes() {
    return ours.report().counts().keySet().stream()
        .map(Problem::code)
        .collect(Collectors.joining(" "));
  }
}
