package pfsck.check.directories;

import pfsck.check.state.InodeStates;
import pfsck.check.state.SharedState;
import pfsck.check.state.WorkerState;
import pfsck.ext4.format.FileType;

/** Records what one worker's directory entries claim, for passes 3 and 4 to judge. */
final class Claims {
  private final WorkerState worker;
  private final SharedState shared;
  private final InodeStates states;

  Claims(WorkerState worker) {
    this.worker = worker;
    this.shared = worker.shared();
    this.states = shared.states();
  }

  void dot(long directory) {
    claim(directory, FileType.DIRECTORY);
  }

  void dotDot(long directory, long parent) {
    claim(parent, FileType.UNKNOWN);
    worker.deferred().dotDots().add(directory, parent);
  }

  /** An entry that does not say which type its inode has. */
  void untyped(long directory, long target) {
    claim(target, FileType.UNKNOWN);
    if (states.found(target) == InodeStates.FREE || states.isDirectory(target)) {
      worker.deferred().children().add(target, directory);
    }
  }

  void typed(long directory, long target, int type) {
    claim(target, type);
    if (type == FileType.DIRECTORY) {
      worker.deferred().children().add(target, directory);
    }
  }

  /**
   * Many entries of one directory. Files made one after another have neighbouring inodes, whose
   * first claims then share one atomic write.
   */
  void typed(long directory, int[] targets, int[] types, int count) {
    for (int from = 0, to; from < count; from = to) {
      int octet = targets[from] >>> 3;
      long claimed = 0;
      for (to = from; to < count && targets[to] >>> 3 == octet; to++) {
        int shift = targets[to] << 3;
        if ((claimed >>> shift & 1) != 0) {
          break;
        }
        claimed |= (long) InodeStates.state(types[to], 1) << shift;
        if (types[to] == FileType.DIRECTORY) {
          worker.deferred().children().add(targets[to] & 0xFFFF_FFFFL, directory);
        }
      }
      if (!states.claimFirst(octet, claimed)) {
        for (int i = from; i < to; i++) {
          claim(targets[i] & 0xFFFF_FFFFL, types[i]);
        }
      }
    }
  }

  private void claim(long target, int type) {
    int outcome = states.claim(target, type);
    if ((outcome & InodeStates.OVERFLOWED) != 0) {
      worker.deferred().moreReferences().addTo((int) target, 1);
    }
    if ((outcome & InodeStates.DISPUTED) != 0) {
      shared.disputed().set(target);
    }
  }
}
