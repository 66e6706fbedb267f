package pfsck.differential;

import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.Callable;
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
    Summary summary = new Summary();
    if (single != null) {
      summary.add(show(Case.of(single)));
    } else {
      seeds()
          .mapToObj(Case::of)
          .filter(each -> only == null || only.matcher(each.toString()).find())
          .forEach(each -> summary.add(Outcome.of(each)));
      System.out.println(summary.render(examples));
      if (!summary.failures().isEmpty()) {
        String list =
            summary.failures().stream().map(Object::toString).collect(Collectors.joining(","));
        System.err.println("to try the failures again: --seeds " + list);
      }
    }
    return summary.failures().isEmpty() ? 0 : 1;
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
    System.out.println(
        outcome.agreement().label()
            + KnownDifferences.explain(outcome).map(k -> ", known: " + k.reason()).orElse(""));
    return outcome;
  }
}
