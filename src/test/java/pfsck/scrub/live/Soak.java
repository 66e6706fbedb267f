package pfsck.scrub.live;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.PrintStream;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import pfsck.base.cancel.Cancellation;
import pfsck.base.scheduler.Schedule;
import pfsck.check.report.Report;
import pfsck.check.report.Verdict;
import pfsck.ext4.problem.Severity;
import pfsck.scrub.run.Outcome;
import pfsck.scrub.run.ScrubListener;
import pfsck.scrub.run.Scrubber;
import pfsck.scrub.volume.ScrubSettings;
import pfsck.testing.Checked;
import pfsck.testing.E2fsck;
import pfsck.testing.Image;
import pfsck.testing.Scratch;
import pfsck.testing.Script;

/**
 * Scrubs busy loop devices by following their journals, for {@code scripts/soak}. Every third file
 * system has damage that the workload never touches, and each scrub must report exactly that.
 */
public final class Soak {
  private static final List<String> MIXES = List.of("usual", "holes", "large", "commits");
  private static final List<Integer> RATES = List.of(500, 1000, 2000, 4000);

  /** Commands for debugfs. */
  private static final List<String> DAMAGE =
      List.of(
          "sif still/a links_count 3",
          "sif still/b blocks 999",
          "unlink still/a",
          "clri still/b",
          "sif still/crowd links_count 9",
          "sif still/a size 1",
          "zap_block -f still/crowd -o 4 -l 2 -p 255 1",
          "copy_inode still/a still/b");

  private final PrintStream out;
  private final int scrubsEach;
  private final List<String> failures = new ArrayList<>();
  private final Map<Integer, Integer> byChecks = new TreeMap<>();
  private int scrubs;
  private int planted;
  private int inconclusive;
  private int restarts;
  private long transactions;

  Soak(PrintStream out, int scrubsEach) {
    this.out = out;
    this.scrubsEach = scrubsEach;
  }

  /** Takes the number of scrubs and the first seed. */
  public static void main(String[] arguments) throws IOException {
    Soak soak = new Soak(System.out, 12);
    for (int seed = Integer.parseInt(arguments[1]);
        soak.scrubs < Integer.parseInt(arguments[0]);
        seed++) {
      soak.run(seed);
      System.out.println("after seed " + seed + ": " + soak);
    }
    System.exit(soak.failures().isEmpty() ? 0 : 1);
  }

  List<String> failures() {
    List<String> all = new ArrayList<>(failures);
    if (inconclusive > Math.max(1, scrubs / 100)) {
      all.add(inconclusive + " of " + scrubs + " scrubs were inconclusive");
    }
    return all;
  }

  /** One file system under one workload. The seed chooses both. */
  @SuppressWarnings("try")
  void run(int seed) throws IOException {
    Random random = new Random(new Random(seed).nextLong());
    Recipe recipe = Recipe.ALL.get(seed % Recipe.ALL.size());
    String mix = MIXES.get((seed + seed / Recipe.ALL.size() / 2) % MIXES.size());
    if (recipe.name().equals("inline") && mix.equals("holes")) {
      mix = "usual"; // With no scrub running, Linux 6.18 loses data of inline files under that mix.
    }
    String damage = seed % 3 == 0 ? DAMAGE.get(seed / 3 % DAMAGE.size()) : null;
    String name = "seed " + seed + " (" + recipe + ", " + mix + ", damage: " + damage + ")";
    Set<String> expected = new TreeSet<>();
    Mounted mounted = recipe.mount(image -> expected.addAll(plant(image, damage)));
    try (Image image = mounted.image) {
      try (mounted) {
        Churn churn = new Churn(mounted, mix, seed, RATES.get(random.nextInt(RATES.size())));
        try (churn) {
          for (int i = 0; i < scrubsEach; i++) {
            judge(name, scrub(name, mounted, random), expected);
          }
        }
        // A new mount has none of the files in its cache.
        mounted.unmount();
        mounted.mount();
        churn.verify();
      }
      if (recipe.name().equals("external")) {
        image.debugfs("feature -has_journal", "ssv journal_uuid null", "ssv journal_dev 0");
      }
      E2fsck after = E2fsck.check(image);
      if (after.isClean() != (damage == null)) {
        fail(name + ": afterwards, " + after);
      }
    }
  }

  private static Set<String> plant(Image image, String damage) {
    try (Script script = new Script()) {
      script.directory("still").crowdedDirectory("still/crowd", 200, image.blockSize());
      script.file("still/a", Image.content("a", 20_000)).file("still/b", Image.content("b", 9000));
      image.debugfs(script);
    }
    if (damage != null) {
      image.debugfs(damage);
    }
    Set<String> found = damageOf(Checked.checkOnce(image, 1).report());
    assertThat(found.isEmpty()).as("%s gives %s", damage, found).isEqualTo(damage == null);
    return found;
  }

  private static Set<String> damageOf(Report report) {
    Set<String> found = new TreeSet<>();
    report.findings().stream()
        .filter(it -> it.problem().severity() != Severity.NOTE)
        .forEach(it -> found.add(it.problem().code() + " " + it.inode() + " " + it.path()));
    return found;
  }

  /** The rate limit stretches the first check, so that much is committed while it reads. */
  private Outcome scrub(String name, Mounted mounted, Random random) throws IOException {
    ScrubSettings settings =
        Trial.settings((2L << 20) << random.nextInt(4), false, Scratch.path("").getParent());
    List<Outcome> outcomes = new ArrayList<>();
    ScrubListener listener =
        new ScrubListener() {
          @Override
          public void finished(Outcome outcome) {
            outcomes.add(outcome);
          }
        };
    new Scrubber(
            volume -> settings,
            unused -> Schedule.of(2),
            listener,
            (level, line) -> {
              if (line.startsWith("starting again")) {
                restarts++;
                out.println(name + ": " + line);
              }
            },
            new Cancellation(),
            false)
        .scrub(List.of(mounted.device));
    return outcomes.get(0);
  }

  private void judge(String name, Outcome outcome, Set<String> expected) {
    Report report = outcome.report();
    scrubs++;
    if (report.verdict() == Verdict.INCONCLUSIVE) {
      inconclusive++;
      out.println(name + ": inconclusive: " + report.reason());
      return;
    }
    planted += expected.isEmpty() ? 0 : 1;
    byChecks.merge(outcome.view().journal().checks(), 1, Integer::sum);
    transactions += outcome.view().journal().transactions();
    if (!damageOf(report).equals(expected)) {
      fail(name + ": expected " + expected + ", but found:");
      report.findings().stream().limit(8).forEach(it -> out.println("  " + it.message()));
    }
  }

  private void fail(String why) {
    failures.add(why);
    out.println(why);
  }

  @Override
  public String toString() {
    return "%d scrubs, %d of them of planted damage: %d wrong, %d inconclusive, %d restarts;"
            .formatted(scrubs, planted, failures.size(), inconclusive, restarts)
        + " %d transactions followed; scrubs by number of checks: %s"
            .formatted(transactions, byChecks);
  }
}
