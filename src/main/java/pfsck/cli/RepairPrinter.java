package pfsck.cli;

import java.io.PrintWriter;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;
import pfsck.base.text.Numbers;
import pfsck.base.text.Shell;
import pfsck.check.report.TextReport;
import pfsck.cli.RepairDialogue.Policy;
import pfsck.ext4.problem.Finding;
import pfsck.repair.Operator;
import pfsck.repair.RepairOutcome;
import pfsck.repair.fate.FileChanges;
import pfsck.repair.fate.MassLoss;
import pfsck.repair.plan.Fix;
import pfsck.repair.plan.Plan;
import pfsck.repair.write.RepairWriter.SavedUndo;

/** Tells the user, as text, what a repair finds, is about to do, and has done. */
final class RepairPrinter implements Operator {
  private final PrintWriter out;
  private final PrintWriter err;
  private final String subject;
  private final RepairDialogue dialogue;
  private final boolean partial;
  private final List<String> undoFiles = new ArrayList<>();

  /** With {@code partial}, fixes are written without a question even if damage would remain. */
  RepairPrinter(
      PrintWriter out, PrintWriter err, String subject, RepairDialogue dialogue, boolean partial) {
    this.out = out;
    this.err = err;
    this.subject = subject;
    this.dialogue = dialogue;
    this.partial = partial;
  }

  @Override
  public boolean allows(Finding finding, Fix fix) {
    return dialogue.allows(finding, fix);
  }

  @Override
  public void waitsForOtherHosts(Duration time) {
    sayWaiting(err, time);
  }

  static void sayWaiting(PrintWriter err, Duration time) {
    Failures.say(err, "MMP: waiting " + time.toSeconds() + " s to see that no other host has it");
  }

  @Override
  public void planned(Plan plan) {
    dialogue.summarise();
    if (!plan.isClean()) {
      out.println();
      String heading = subject + (plan.writable() ? ", after the fixes" : "");
      TextReport.write(out, heading, plan.after(), nextStep(plan.loss()));
    }
  }

  private String nextStep(@Nullable MassLoss loss) {
    if (loss != null) {
      return loss.description()
          + ". The superblock may describe this file system wrongly: try a backup with -b, and copy"
          + " off what can be read. To repair all the same, add --allow-loss.";
    }
    if (dialogue.refusedAny()) {
      return dialogue.policy() == Policy.SAFE
          ? "Run pfsck repair -f without -p, and judge the fixes that may cost data."
          : "Run pfsck repair -f again when you can accept the other fixes.";
    }
    return "pfsck cannot repair this. Copy off what can be read, or try e2fsck on a copy.";
  }

  @Override
  public boolean acceptsPartial() {
    return partial
        || (dialogue.policy() == Policy.ASK
            && dialogue.confirm("Write the accepted fixes all the same?"));
  }

  @Override
  public void aboutToWrite(List<SavedUndo> undoFiles) {
    undoFiles.forEach(undo -> this.undoFiles.add(undo.file().toString()));
    for (SavedUndo undo : undoFiles) {
      undo.earlier()
          .ifPresent(moved -> out.println("The earlier undo file is now " + quote(moved)));
    }
    for (SavedUndo undo : undoFiles) {
      out.println("To undo: pfsck undo " + quote(undo.file()) + " " + quote(undo.target()));
    }
    out.flush();
  }

  private static String quote(Object place) {
    return Shell.quote(place.toString());
  }

  /** The result for programs. */
  String json(RepairOutcome outcome) {
    return RepairJson.of(subject, outcome, undoFiles).toString();
  }

  /** Lists the files that changed, and gives the result in one line. */
  void conclude(RepairOutcome outcome, boolean preview) {
    if (!(outcome instanceof RepairOutcome.Checked checked)) {
      out.println(subject + ": marked clean, so it was not checked; -f checks it all the same");
      return;
    }
    Plan plan = checked.plan();
    if ((checked.written() || preview) && !plan.files().isEmpty()) {
      out.println(checked.written() ? "Files:" : "Files, if it were repaired:");
      for (FileChanges.Change change : plan.files()) {
        String kind = Numbers.padRight(change.kind().name().toLowerCase(Locale.ROOT) + " ", 8);
        out.println("  " + kind + change.file() + ": " + change.detail());
      }
    }
    out.println(subject + ": " + result(plan, checked.written()));
  }

  private static String result(Plan plan, boolean written) {
    String fixes = Numbers.counted(plan.fixed(), "finding");
    if (plan.loss() != null) {
      return "the repair would drop most of the files, so nothing was written";
    }
    if (!plan.isClean()) {
      return written
          ? "fixed " + fixes + ", but damage remains"
          : "damage would remain, so nothing was written";
    }
    if (plan.fixed() == 0) {
      return "clean";
    }
    return written
        ? "repaired and proved clean; fixed " + fixes
        : "would be clean after fixing " + fixes + "; nothing was written";
  }
}
