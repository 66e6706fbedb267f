package pfsck.check.locate;

import static pfsck.ext4.problem.DirectoryProblem.DIRECTORY_HARD_LINK;
import static pfsck.ext4.problem.DirectoryProblem.ENTRY_NAMES_FREE_INODE;
import static pfsck.ext4.problem.DirectoryProblem.ENTRY_NAMES_UNUSED_INODE;
import static pfsck.ext4.problem.DirectoryProblem.ENTRY_NAMES_VALUE_INODE;
import static pfsck.ext4.problem.DirectoryProblem.ENTRY_POLICY_MISMATCH;
import static pfsck.ext4.problem.DirectoryProblem.ENTRY_TYPE_WRONG;

import java.io.IOException;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import pfsck.check.state.EncryptionPolicies;
import pfsck.check.state.InodeStates;
import pfsck.check.state.NamedEntry;
import pfsck.check.state.SharedState;
import pfsck.check.state.WorkerState;
import pfsck.check.totals.DirectoryTree;
import pfsck.ext4.format.Feature;
import pfsck.ext4.format.FileType;
import pfsck.ext4.format.Layout;

/** The rules for an entry that need its inode, applied to the entries of disputed inodes only. */
public final class Disputes {
  private final SharedState shared;
  private final Layout layout;

  public Disputes(SharedState shared) {
    this.shared = shared;
    this.layout = shared.layout();
  }

  public void judge(WorkerState worker, NamedEntry entry, int claimedType) {
    long target = entry.target();
    int state = shared.states().found(target);
    int type = InodeStates.type(state);
    if (state == InodeStates.FREE || state == InodeStates.OPEN_DELETED) {
      int group = layout.groupOfInode(target);
      boolean unused = shared.fs().isNeverUsed(target);
      worker
          .findings()
          .add(entry.finding(unused ? ENTRY_NAMES_UNUSED_INODE : ENTRY_NAMES_FREE_INODE, group));
    } else if (state == InodeStates.ATTRIBUTE_VALUE) {
      worker.findings().add(entry.finding(ENTRY_NAMES_VALUE_INODE));
    } else if (type != FileType.UNKNOWN) {
      judgeType(worker, entry, claimedType, type);
      if (FileType.hasData(type)
          && !EncryptionPolicies.suits(
              shared.policies().of(target), shared.policies().of(entry.directory()))) {
        worker.findings().add(entry.finding(ENTRY_POLICY_MISMATCH));
      }
    }
  }

  private void judgeType(WorkerState worker, NamedEntry entry, int claimed, int type) {
    if (layout.has(Feature.FILETYPE) && claimed != FileType.UNKNOWN && claimed != type) {
      worker.findings().add(entry.finding(ENTRY_TYPE_WRONG, claimed, type));
      // Pass 2 took the entry's word that this is no directory, and so logged no parent for it.
      if (type == FileType.DIRECTORY && claimed <= FileType.SYMLINK) {
        worker.deferred().children().add(entry.target(), entry.directory());
      }
    }
  }

  /** Reports every name of a directory but the first in its parent. */
  public static void reportHardLinks(DirectoryTree tree, EntrySearch look) throws IOException {
    Map<Long, NamedEntry> kept = new ConcurrentHashMap<>();
    look.find(
        tree.linkers(),
        tree.linkedTwice(),
        (worker, entry, type) -> {
          long parent = tree.parentOf(entry.target());
          if (entry.directory() != parent) {
            worker.findings().add(entry.finding(DIRECTORY_HARD_LINK, parent));
            return;
          }
          kept.merge(
              entry.target(),
              entry,
              (one, other) -> {
                worker
                    .findings()
                    .add(NamedEntry.last(one, other).finding(DIRECTORY_HARD_LINK, parent));
                return NamedEntry.first(one, other);
              });
        });
  }
}
