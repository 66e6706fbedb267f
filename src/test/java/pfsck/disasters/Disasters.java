package pfsck.disasters;

import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import pfsck.guest.KernelJudge;
import pfsck.testing.Image;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The program behind {@code scripts/disasters}. */
@Command(
    name = "scripts/disasters",
    mixinStandardHelpOptions = true,
    description =
        "Counts the files that e2fsck and pfsck bring back after seeded disasters. Exits 1 if"
            + " pfsck falls short in any.")
public final class Disasters implements Callable<Integer> {
  private static final String COLUMNS = "at path anywhere  wrong unlisted";

  private record Total(long names, Score theirs, Score ours) {
    Total plus(Total other) {
      return new Total(names + other.names, theirs.plus(other.theirs), ours.plus(other.ours));
    }
  }

  @Option(names = "--seed", description = "The first seed. Default: 1.")
  long first = 1;

  @Option(names = "--count", description = "How many seeds. Default: 1.")
  int count = 1;

  @Option(names = "--variant", split = ",", description = "Of ${COMPLETION-CANDIDATES}.")
  List<Variant> variants = List.of(Variant.values());

  @Option(names = "--history", description = "In the journal: ${COMPLETION-CANDIDATES} (root).")
  History history = History.NONE;

  @Option(names = "--kernel", description = "Have the guest's kernel mount and walk each result.")
  boolean kernel;

  @Option(names = "--explain", description = "Print pfsck's fixes where it falls short.")
  boolean explain;

  @Parameters(paramLabel = "KIND", description = "Of ${COMPLETION-CANDIDATES}. Default: all.")
  List<Disaster> kinds = List.of(Disaster.values());

  private final Map<Disaster, Total> totals = new EnumMap<>(Disaster.class);
  private final List<String> failures = new ArrayList<>();
  private final KernelJudge judge = new KernelJudge();
  private int mounted;

  public static void main(String[] args) {
    System.exit(run(args));
  }

  static int run(String... args) {
    return new CommandLine(new Disasters()).execute(args);
  }

  @Override
  public Integer call() {
    System.out.printf("%-36s%-35s%s%n%36s%s   %s%n", "", "e2fsck", "pfsck", "", COLUMNS, COLUMNS);
    for (long seed = first; seed < first + count; seed++) {
      for (Variant variant : variants) {
        try (Victim victim = new Victim(seed, variant, history)) {
          for (Disaster kind : kinds) {
            run(victim, kind, seed);
          }
        }
      }
    }
    judge.finish();
    System.out.println("\nTotals, with the number of files there were");
    totals.forEach(
        (kind, total) ->
            System.out.printf("%-27s%7d  %s   %s%n", kind, total.names, total.theirs, total.ours));
    if (kernel) {
      System.out.println("The kernel mounted and walked " + mounted + " results.");
    }
    int cases = count * variants.size() * kinds.size();
    System.out.println(failures.size() + " of " + cases + " fell short " + failures);
    return failures.isEmpty() ? 0 : 1;
  }

  private void run(Victim victim, Disaster kind, long seed) {
    String name = seed + " " + victim.variant + " " + kind;
    Contest contest = Contest.of(victim, kind, seed, image -> mount(name, image));
    System.out.printf("%-36s%s%n", name, contest);
    totals.merge(kind, new Total(contest.names(), contest.theirs(), contest.ours()), Total::plus);
    if (!contest.faults().isEmpty()) {
      failures.add(name);
      if (explain) {
        System.out.println(contest.result());
      }
    }
  }

  private void mount(String name, Image image) {
    if (kernel) {
      judge.ask(
          image,
          opinion -> {
            mounted += opinion.accepts() ? 1 : 0;
            if (!opinion.accepts()) {
              failures.add(name + ": " + opinion);
            }
          });
    }
  }
}
