package pfsck.differential;

import java.io.PrintStream;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import pfsck.check.report.Verdict;
import pfsck.guest.KernelJudge;
import pfsck.testing.Image;

/** The third judge: holds pfsck's claims about images to what the guest's kernel does. */
final class KernelTrials {
  private final KernelJudge kernel = new KernelJudge();
  private final List<Long> failures = new ArrayList<>();
  private final PrintStream out;
  private int accepted;
  private int refused;
  private int beyond;
  private long names;

  KernelTrials(PrintStream out) {
    this.out = out;
  }

  /** What pfsck calls clean the kernel must accept, and it must refuse what we say it refuses. */
  void add(Outcome outcome) {
    boolean clean = outcome.ours().report().verdict() == Verdict.CLEAN;
    if (clean || KnownDifferences.restsOnKernel(outcome)) {
      Case tried = outcome.tried();
      Damage damage = tried.base().borrow().apply(tried.fault());
      expect(clean, tried.seed(), tried + " " + outcome.codes(), damage.image());
      damage.undo();
    }
  }

  void expect(boolean acceptance, long seed, String description, Image image) {
    if (!KernelJudge.canJudge(image)) {
      beyond++;
      return;
    }
    kernel.ask(
        image,
        opinion -> {
          if (opinion.accepts() != acceptance) {
            failures.add(seed);
            out.println(description + "\n    " + opinion);
          } else if (acceptance) {
            accepted++;
            names += opinion.names();
          } else {
            refused++;
          }
        });
  }

  /** Waits for the last opinions, prints the totals, and returns the seeds that failed. */
  List<Long> finish() {
    kernel.finish();
    out.printf(
        "The kernel accepted %d images with %d names and refused %d, as expected. It disagreed on"
            + " %d, and %d are of a kind that it cannot mount.%n",
        accepted, names, refused, failures.size(), beyond);
    if (!failures.isEmpty()) {
      String seeds = failures.stream().map(Object::toString).collect(Collectors.joining(","));
      out.println("to ask the kernel again: --kernel --seeds " + seeds);
    }
    return failures;
  }
}
