package pfsck.check;

import static pfsck.ext4.problem.JournalProblem.JOURNAL_PENDING_UNFLAGGED;
import static pfsck.ext4.problem.JournalProblem.JOURNAL_RECORDS_ERROR;

import java.io.IOException;
import pfsck.base.cancel.Cancellation;
import pfsck.base.collect.Bitmap;
import pfsck.base.io.Device;
import pfsck.base.io.Overlay;
import pfsck.base.io.Readers;
import pfsck.check.directories.EntryRules;
import pfsck.check.inodes.InodePass;
import pfsck.check.state.CheckOptions;
import pfsck.check.state.CheckProgress;
import pfsck.check.state.SharedState;
import pfsck.check.state.WorkerState;
import pfsck.ext4.format.FileSystem;
import pfsck.ext4.problem.Findings;
import pfsck.ext4.quota.QuotaCheck;
import pfsck.ext4.recovery.FileSystemOpener.Opened;
import pfsck.ext4.recovery.Recovery;

/**
 * Checks only what a mount reads: the superblock, the descriptors, the journal, the orphan file,
 * the quota files' headers, and the inodes of those and of the root. It applies the rules of the
 * full check, and takes about as long as a mount, however many files there are.
 */
public final class MountCheck {
  private MountCheck() {}

  /** Whether all of that is in order. If not, a full check says what is wrong. */
  public static boolean passes(Device device, CheckOptions options, Cancellation cancellation)
      throws IOException {
    try (Overlay overlay = new Overlay(device)) {
      Recovery recovery = new Recovery(overlay, options.forRecovery(), cancellation);
      recovery.run();
      Findings findings = recovery.findings();
      // A mount would discard the first log, and warn of the second.
      if (findings.damage() > 0
          || findings.has(JOURNAL_PENDING_UNFLAGGED)
          || findings.has(JOURNAL_RECORDS_ERROR)) {
        return false;
      }
      Opened opened = recovery.opened().orElseThrow();
      QuotaCheck.checkHeaders(opened.fs(), findings);
      return findings.damage() == 0 && inodesHold(opened, options, cancellation);
    } catch (SharedState.Overclaimed e) {
      return false;
    }
  }

  private static boolean inodesHold(Opened opened, CheckOptions options, Cancellation cancellation)
      throws IOException {
    FileSystem fs = opened.fs();
    SharedState shared =
        new SharedState(fs, opened.metadata(), options, new CheckProgress(), false);
    try (Readers readers = new Readers(fs.device(), cancellation)) {
      WorkerState worker = new WorkerState(shared, readers, cancellation);
      InodePass pass = new InodePass(worker, new EntryRules(worker));
      worker.directoryQueue().open(batch -> {});
      for (long number : shared.system().readByMount()) {
        if (fs.hasInode(number)) {
          pass.inode(number, fs.readInode(number));
        }
      }
      worker.flush();
      return worker.findings().damage() == 0
          && shared.clustersClaimedTwice().isEmpty()
          && !overlap(shared.clusters(), opened.metadata().clusters(), fs.layout().clusters());
    }
  }

  private static boolean overlap(Bitmap few, Bitmap many, long end) {
    for (long bit = few.nextSet(0, end); bit < end; bit = few.nextSet(bit + 1, end)) {
      if (many.get(bit)) {
        return true;
      }
    }
    return false;
  }
}
