package pfsck.cli;

import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.io.PrintWriter;
import java.nio.charset.StandardCharsets;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import org.jspecify.annotations.Nullable;
import pfsck.base.cancel.Cancellation;
import pfsck.base.cancel.CancelledException;
import pfsck.base.text.Numbers;
import pfsck.check.report.TextReport;
import pfsck.ext4.problem.Finding;
import pfsck.ext4.problem.Problem;
import pfsck.repair.plan.Consent;
import pfsck.repair.plan.Fix;

/** Shows each finding with its fix, and decides by the flags or by asking. */
final class RepairDialogue implements Consent {
  /** How fixes are decided. */
  enum Policy {
    ASK,
    ALL,
    SAFE
  }

  private record Kind(Problem problem, Fix fix) {}

  private static final int LISTED_PER_CODE = 20;
  private static final String INDENT = " ".repeat(9);
  private static final long POLL_MILLIS = 50;

  private final Policy policy;
  private final PrintWriter out;
  private final Cancellation cancellation;
  private final Map<Kind, Boolean> standing = new HashMap<>();
  private final Set<Problem> explained = new HashSet<>();
  private final Map<String, Long> counts = new TreeMap<>();
  private @Nullable BufferedReader in;
  private boolean refused;

  RepairDialogue(Policy policy, PrintWriter out, Cancellation cancellation) {
    this.policy = policy;
    this.out = out;
    this.cancellation = cancellation;
  }

  @Override
  public boolean allows(Finding finding, Fix fix) {
    Kind kind = new Kind(finding.problem(), fix);
    boolean allowed;
    if (policy == Policy.ASK && !standing.containsKey(kind)) {
      allowed = ask(finding, kind);
    } else {
      allowed = standing.getOrDefault(kind, policy == Policy.ALL || fix.isSafe());
      if (counts.merge(finding.problem().code(), 1L, Long::sum) <= LISTED_PER_CODE) {
        show(finding);
        out.println(
            INDENT + (allowed ? "fix: " : "not fixed; the fix would be to ") + fix.action());
      }
    }
    refused |= !allowed;
    return allowed;
  }

  Policy policy() {
    return policy;
  }

  /** Whether any fix was turned down. */
  boolean refusedAny() {
    return refused;
  }

  /** Counts what was too much to list. */
  void summarise() {
    counts.forEach(
        (code, count) -> {
          if (count > LISTED_PER_CODE) {
            out.println("... and " + Numbers.grouped(count - LISTED_PER_CODE) + " more of " + code);
          }
        });
  }

  void show(Finding finding) {
    out.println(TextReport.label(finding.problem()) + ": " + finding.message());
  }

  private boolean ask(Finding finding, Kind kind) {
    show(finding);
    if (explained.add(kind.problem)) {
      out.println(INDENT + kind.problem.text().meaning());
      out.println(INDENT + "At risk: " + kind.problem.text().risk().atRisk());
    }
    out.println(INDENT + "fix: " + kind.fix.action());
    char answer =
        choose("Fix? [y]es, [n]o, [a]ll of this kind, [s]kip all of this kind, [q]uit: ", "ynasq");
    if (answer == 'q') {
      throw new CancelledException();
    }
    if (answer == 'a' || answer == 's') {
      standing.put(kind, answer == 'a');
    }
    return answer == 'y' || answer == 'a';
  }

  /** Asks a question that only a yes or a no answers. */
  boolean confirm(String question) {
    return choose(question + " [y]es, [n]o: ", "yn") == 'y';
  }

  /** There is no default answer: a stray Enter must not accept a fix. */
  private char choose(String prompt, String letters) {
    while (true) {
      out.print(prompt);
      out.flush();
      String line = readLine().strip().toLowerCase(Locale.ROOT);
      boolean word = Set.of("yes", "no", "all", "skip", "quit").contains(line);
      if ((line.length() == 1 || word) && letters.indexOf(line.charAt(0)) >= 0) {
        return line.charAt(0);
      }
    }
  }

  /** Reads on another thread, since a signal cannot wake a read. The end of input cancels. */
  private String readLine() {
    if (in == null) {
      in = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
    }
    BufferedReader source = in;
    FutureTask<@Nullable String> line = new FutureTask<>(source::readLine);
    Thread reader = new Thread(line, "pfsck-prompt");
    reader.setDaemon(true);
    reader.start();
    String text = null;
    try {
      while (!line.isDone() && !cancellation.isCancelled()) {
        reader.join(POLL_MILLIS);
      }
      text = line.isDone() ? line.get() : null;
    } catch (InterruptedException | ExecutionException terminalGone) {
      cancellation.cancel();
    }
    if (text == null) {
      out.println();
      throw new CancelledException();
    }
    return text;
  }
}
