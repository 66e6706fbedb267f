package pfsck.check;

import static pfsck.problem.DirectoryProblem.DIRECTORY_HARD_LINK;
import static pfsck.problem.DirectoryProblem.ENTRY_NAMES_FREE_INODE;
import static pfsck.problem.DirectoryProblem.ENTRY_NAMES_UNUSED_INODE;
import static pfsck.problem.DirectoryProblem.ENTRY_NAMES_VALUE_INODE;
import static pfsck.problem.DirectoryProblem.ENTRY_POLICY_MISMATCH;
import static pfsck.problem.DirectoryProblem.ENTRY_TYPE_WRONG;

import java.io.IOException;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import pfsck.format.Feature;
import pfsck.format.FileType;
import pfsck.format.Layout;

/** The rules for an entry that need its inode, applied to the entries of disputed inodes only. */
final class Disputes {
  private final Ledger ledger;
  private final Layout layout;

  Disputes(Ledger ledger) {
    this.ledger = ledger;
    this.layout = ledger.layout;
  }

  void judge(Worker worker, NamedEntry entry, int claimedType) {
    long target = entry.target();
    int state = ledger.states.found(target);
    int type = InodeStates.type(state);
    if (state == InodeStates.FREE || state == InodeStates.OPEN_DELETED) {
      int group = layout.groupOfInode(target);
      boolean unused =
          (target - 1) % layout.inodesPerGroup() >= ledger.fs.groups().initialisedInodes(group);
      worker.findings.add(
          entry.finding(unused ? ENTRY_NAMES_UNUSED_INODE : ENTRY_NAMES_FREE_INODE, group));
    } else if (state == InodeStates.ATTRIBUTE_VALUE) {
      worker.findings.add(entry.finding(ENTRY_NAMES_VALUE_INODE));
    } else if (type != FileType.UNKNOWN) {
      judgeType(worker, entry, claimedType, type);
      if (FileType.hasData(type)
          && !Policies.suits(ledger.policies.of(target), ledger.policies.of(entry.directory()))) {
        worker.findings.add(entry.finding(ENTRY_POLICY_MISMATCH));
      }
    }
  }

  private void judgeType(Worker worker, NamedEntry entry, int claimed, int type) {
    if (layout.has(Feature.FILETYPE) && claimed != FileType.UNKNOWN && claimed != type) {
      worker.findings.add(entry.finding(ENTRY_TYPE_WRONG, claimed, type));
      // Pass 2 took the entry's word that this is no directory, and so logged no parent for it.
      if (type == FileType.DIRECTORY && claimed <= FileType.SYMLINK) {
        worker.children.add(entry.target(), entry.directory());
      }
    }
  }

  /** Reports every name of a directory but the first in its parent. */
  static void reportHardLinks(DirectoryTree tree, SecondLook look) throws IOException {
    Map<Long, NamedEntry> kept = new ConcurrentHashMap<>();
    look.find(
        tree.linkers(),
        tree.linkedTwice(),
        (worker, entry, type) -> {
          long parent = tree.parentOf(entry.target());
          if (entry.directory() != parent) {
            worker.findings.add(entry.finding(DIRECTORY_HARD_LINK, parent));
            return;
          }
          kept.merge(
              entry.target(),
              entry,
              (one, other) -> {
                worker.findings.add(
                    NamedEntry.last(one, other).finding(DIRECTORY_HARD_LINK, parent));
                return NamedEntry.first(one, other);
              });
        });
  }
}
