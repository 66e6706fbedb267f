package pfsck.cli;

import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import pfsck.base.text.Json;
import pfsck.ext4.problem.Name;
import pfsck.repair.RepairOutcome;
import pfsck.repair.fate.FileChanges.Change;
import pfsck.repair.fate.MassLoss;
import pfsck.repair.plan.Plan;

/** A repair's result for programs: one object. Fields may be added, but never changed. */
final class RepairJson {
  private static final int SCHEMA = 1;

  private RepairJson() {}

  static Json of(String subject, RepairOutcome outcome, List<String> undoFiles) {
    Json json = new Json().put("schema", SCHEMA).put("target", subject);
    if (outcome instanceof RepairOutcome.Recovered recovered) {
      return json.put("result", recovered.after() == null ? "damaged" : "skipped")
          .put("written", recovered.written())
          .put("undo_files", undoFiles)
          .put("files", List.of());
    }
    if (!(outcome instanceof RepairOutcome.Checked checked)) {
      return json.put("result", "skipped").put("written", false).put("files", List.of());
    }
    Plan plan = checked.plan();
    Map<String, Long> remaining = new TreeMap<>();
    plan.after().counts().forEach((problem, count) -> remaining.put(problem.code(), count));
    MassLoss loss = plan.loss();
    return json.put("result", result(plan, checked.written()))
        .put("written", checked.written())
        .put("reason", loss == null ? null : loss.description())
        .put("fixed", plan.fixed())
        .put("undo_files", undoFiles)
        .put("remaining", remaining)
        .put("files", plan.files().stream().map(RepairJson::file).toList());
  }

  private static String result(Plan plan, boolean written) {
    if (plan.loss() != null) {
      return "refused";
    }
    if (!plan.isClean()) {
      return "damaged";
    }
    return plan.fixed() == 0 ? "clean" : written ? "repaired" : "repairable";
  }

  private static Json file(Change change) {
    List<Name> paths = change.paths();
    return new Json()
        .put("fate", change.kind().name().toLowerCase(Locale.ROOT))
        .put("inode", change.inode() == 0 ? null : change.inode())
        .put("path", paths.isEmpty() ? null : paths.get(0))
        .put("other_paths", paths.size() < 2 ? null : paths.subList(1, paths.size()))
        .put("detail", change.detail());
  }
}
