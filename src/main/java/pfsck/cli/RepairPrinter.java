package pfsck.cli;

import java.io.PrintWriter;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;
import pfsck.base.text.Numbers;
import pfsck.base.text.Shell;
import pfsck.base.text.Size;
import pfsck.check.report.TextReport;
import pfsck.cli.RepairDialogue.Policy;
import pfsck.ext4.problem.Finding;
import pfsck.repair.Discard;
import pfsck.repair.Operator;
import pfsck.repair.RepairOutcome;
import pfsck.repair.fate.FileChanges;
import pfsck.repair.fate.MassLoss;
import pfsck.repair.plan.Compaction;
import pfsck.repair.plan.Fix;
import pfsck.repair.plan.Plan;
import pfsck.repair.write.RepairWriter.SavedUndo;
import pfsck.repair.write.UndoPlace;

/** Tells the user, as text, what a repair finds, is about to do, and has done. */
final class RepairPrinter implements Operator {
  private final PrintWriter out;
  private final PrintWriter err;
  private final String subject;
  private final RepairDialogue dialogue;
  private final boolean partial;
  private final List<String> undoFiles = new ArrayList<>();
  private boolean damaged;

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
  public void foundDamage() {
    damaged = true;
  }

  boolean knowsOfDamage() {
    return damaged;
  }

  @Override
  public void cannotWrite(String why) {
    Failures.say(err, "going on as with -n, since " + why.split("; ", 2)[0]);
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
      if (UndoPlace.isLostAtBoot(undo.file())) {
        out.println("/var cannot take that file now, and /run keeps it only until the next boot.");
      }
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
    if (outcome instanceof RepairOutcome.Recovered recovered) {
      recovered.findings().forEach(dialogue::show);
      out.println(subject + ": " + result(recovered));
      return;
    }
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
    if (checked.compacted() != null) {
      tell(checked.compacted(), checked.written());
    }
    if (checked.discarded() != null) {
      tell(checked.discarded());
    }
    out.println(subject + ": " + result(plan, checked.written()));
  }

  private void tell(Compaction.Summary packing, boolean written) {
    long count = packing.rewritten();
    if (count > 0) {
      String verb = !written ? " would be" : count == 1 ? " was" : " were";
      out.println(
          (directories(count) + verb + " packed, from ")
              + (Numbers.counted(packing.blocksBefore(), "block") + " to ")
              + (Numbers.grouped(packing.blocksAfter()) + "."));
    }
    if (packing.wantingSpace() > 0) {
      out.println(
          "There are no free blocks to pack " + directories(packing.wantingSpace()) + " in.");
    } else if (count == 0) {
      out.println("No directory needs packing.");
    }
  }

  private static String directories(long count) {
    return Numbers.grouped(count) + (count == 1 ? " directory" : " directories");
  }

  private void tell(Discard discard) {
    if (discard.bytes() > 0 || discard.obstacle() == null) {
      out.println(
          "Discarded "
              + Size.format(discard.bytes())
              + " of free blocks. An undo cannot bring them back.");
    }
    if (discard.obstacle() != null) {
      String how =
          discard.bytes() == 0 ? "Nothing was discarded: " : "The rest was not discarded: ";
      out.println(how + discard.obstacle() + ".");
    }
  }

  private static String result(RepairOutcome.Recovered recovered) {
    if (recovered.after() == null) {
      return "recovery met damage, so nothing was written; repair it without -E journal_only";
    }
    if (!recovered.pending()) {
      return "there is nothing to replay, and it was not checked";
    }
    return recovered.written()
        ? "recovered as a mount would, and not checked"
        : "needs only the recovery that a mount makes; nothing was written";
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
