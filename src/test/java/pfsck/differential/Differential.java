package pfsck.differential;

import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** The command behind {@code scripts/differential}. */
@Command(
    name = "scripts/differential",
    sortOptions = false,
    showDefaultValues = true,
    description = {
      "Damages one field of a healthy file system, and compares pfsck's verdict with that of"
          + " e2fsck -fn. Exits 1 if they disagree in a way that is not a known difference."
    })
public final class Differential implements Callable<Integer> {

  @Option(names = "--cases", paramLabel = "N", description = "How many seeds to try.")
  private long cases = 10_000;

  @Option(names = "--from", paramLabel = "SEED", description = "The first seed.")
  private long from;

  @Option(
      names = "--seeds",
      split = ",",
      paramLabel = "SEED",
      description = "Try these seeds instead, such as the failures of an earlier run.")
  private List<Long> seeds;

  @Option(
      names = "--only",
      paramLabel = "REGEX",
      description = "Skip cases whose base, structure.field and role have no match.")
  private Pattern only;

  @Option(names = "--examples", paramLabel = "N", description = "Examples to show for each field.")
  private int examples = 4;

  @Option(names = "--case", paramLabel = "SEED", description = "Show one case in full.")
  private Long single;

  @Option(names = "--keep", paramLabel = "FILE", description = "With --case, write its image here.")
  private Path keep;

  @Option(
      names = "--repair",
      description =
          "Repair instead. An even seed has one fault and an odd one several. Exits 1 if e2fsck can"
              + " repair what pfsck cannot, or a repair is not clean for both, changes a file that"
              + " the damage did not touch, or leaves a second repair anything to do.")
  private boolean repair;

  @Option(
      names = "--compare",
      description = "With --repair, count the files that each repair loses, ours and e2fsck's.")
  private boolean compare;

  @Option(
      names = "--kernel",
      description =
          "Also have the guest's kernel mount and walk the images. It must accept each that pfsck"
              + " calls clean or has repaired, and refuse each that a known difference says it"
              + " refuses.")
  private boolean kernel;

  @Option(names = "--help", usageHelp = true, description = "Show this help.")
  private boolean help;

  public static void main(String[] arguments) {
    System.exit(new CommandLine(new Differential()).execute(arguments));
  }

  @Override
  public Integer call() {
    if (keep != null && single == null) {
      System.err.println("--keep needs --case");
      return 2;
    }
    KernelTrials third = new KernelTrials(System.out);
    boolean passed = repair ? repairAll(third) : checkAll(third);
    passed &= !kernel || third.finish().isEmpty();
    return passed ? 0 : 1;
  }

  private boolean checkAll(KernelTrials third) {
    Summary summary = new Summary();
    Consumer<Outcome> judges = kernel ? third::add : outcome -> {};
    judges = judges.andThen(summary::add);
    if (single != null) {
      judges.accept(show(Case.of(single)));
    } else {
      seeds()
          .mapToObj(Case::of)
          .filter(each -> only == null || only.matcher(each.toString()).find())
          .map(Outcome::of)
          .forEach(judges);
      System.out.println(summary.render(examples));
      if (!summary.failures().isEmpty()) {
        String list =
            summary.failures().stream().map(Object::toString).collect(Collectors.joining(","));
        System.err.println("to try the failures again: --seeds " + list);
      }
    }
    return summary.failures().isEmpty();
  }

  private boolean repairAll(KernelTrials third) {
    RepairTrials trials = new RepairTrials(System.out);
    for (long seed : single != null ? new long[] {single} : seeds().toArray()) {
      RepairCase one = new RepairCase(seed, compare);
      if (keep != null) {
        one.damaged().saveAs(keep);
      }
      if (only != null && !only.matcher(one.toString()).find()) {
        one.damaged().close();
        continue;
      }

      trials.run(
          seed,
          one,
          single != null || seeds != null,
          image -> {
            if (kernel) {
              third.expect(true, seed, one.toString(), image);
            }
          });
    }
    trials.summarise();
    return trials.failures().isEmpty();
  }

  private LongStream seeds() {
    return seeds == null
        ? LongStream.range(from, from + cases)
        : seeds.stream().mapToLong(Long::longValue);
  }

  private Outcome show(Case one) {
    System.out.println(one + ", in the structure at byte " + one.fault().site().offset());
    if (keep != null) {
      one.damagedCopy().image().saveAs(keep);
    }
    Outcome outcome = Outcome.of(one);
    System.out.println(outcome.ours() + "\n" + outcome.e2fsck());
    System.out.println(outcome.agreement().label());
    KnownDifferences.explain(outcome)
        .forEach(known -> System.out.println("known: " + known.situation));
    return outcome;
  }
}
