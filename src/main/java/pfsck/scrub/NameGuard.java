package pfsck.scrub;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.DoubleSupplier;
import pfsck.base.host.BlockDevice;
import pfsck.check.report.Report;
import pfsck.ext4.problem.Finding;
import pfsck.ext4.problem.Name;
import pfsck.scrub.run.Outcome;
import pfsck.scrub.run.ScrubListener;
import pfsck.scrub.volume.Targets;
import pfsck.scrub.volume.Volume;

/**
 * Keeps the file names of an encrypted volume from a listener whose output ends up on a disk that
 * is not encrypted. Findings keep their inode numbers. It leaves the outcomes of snapshots alone,
 * since programs may rely on the paths in those.
 *
 * @param store a directory on the disk that the listener's output reaches
 */
record NameGuard(ScrubListener listener, Path store) implements ScrubListener {
  private static final Name WITHHELD = Name.of("(withheld)");

  @Override
  public void started(Volume volume, DoubleSupplier progress) {
    listener.started(volume, progress);
  }

  @Override
  public void finished(Outcome outcome) {
    BlockDevice device = outcome.volume().device();
    Outcome.View view = outcome.view();
    boolean secret =
        view != null && view.journal() != null && device != null && device.isEncrypted();
    listener.finished(secret && !isEncrypted(store) ? withoutNames(outcome) : outcome);
  }

  private static boolean isEncrypted(Path directory) {
    try {
      return BlockDevice.of(Targets.holderOf(directory))
          .filter(BlockDevice::isEncrypted)
          .isPresent();
    } catch (IOException e) {
      return false;
    }
  }

  static Outcome withoutNames(Outcome outcome) {
    Report report = outcome.report();
    List<Finding> findings = report.findings().stream().map(NameGuard::withoutNames).toList();
    if (findings.equals(report.findings())) {
      return outcome;
    }
    List<String> notes = new ArrayList<>(outcome.notes());
    notes.add(
        "File names are left out, because the volume is encrypted and this host's logs are not."
            + " Run pfsck scrub in a terminal to see them.");
    return new Outcome(
        outcome.volume(),
        outcome.kind(),
        new Report(findings, report.counts(), report.stats(), report.reason()),
        outcome.started(),
        outcome.elapsed(),
        outcome.view(),
        outcome.bootCheck(),
        List.copyOf(notes));
  }

  private static Finding withoutNames(Finding it) {
    Name name = it.name() == null ? null : WITHHELD;
    return new Finding(it.problem(), it.inode(), it.block(), it.group(), it.values(), name, null);
  }
}
