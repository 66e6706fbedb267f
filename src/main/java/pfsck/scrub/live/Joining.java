package pfsck.scrub.live;

import java.io.IOException;
import pfsck.base.cancel.Cancellation;
import pfsck.ext4.journal.JournalArea;
import pfsck.ext4.journal.LiveLog;

/**
 * Where to begin in a log. The tail is always sound. But the kernel moves it only when it needs
 * room, so on a quiet volume the log may for weeks hold images that went home long ago, and these
 * would hide whatever the disk has since done to the blocks at home. So we begin at the head if a
 * moment can be found at which everything is at home.
 */
final class Joining {
  private static final int TRIES = 10;
  private static final int LOOKS_FOR_A_LULL = 2;

  private Joining() {}

  /** Returns a log that has been read to its head, with the images that matter in the sink. */
  static LiveLog join(
      JournalArea area, LoggedBlocks sink, MountState mount, Cancellation cancellation)
      throws Doubt {
    for (int tries = 1; ; tries++) {
      try {
        LiveLog log = new LiveLog(area, cancellation);
        if (tries > 1 || !skipsToALull(log, mount, cancellation)) {
          log.rewind();
          log.catchUp(sink);
        }
        return log;
      } catch (IOException e) {
        // The tail is what a busy kernel overwrites next, and nothing is lost yet by trying again.
        Doubt doubt = Doubt.ofJournal(e);
        if (doubt.kind != Doubt.Kind.LAPPED || tries == TRIES) {
          throw doubt;
        }
        sink.dropUnpublished();
      }
    }
  }

  /**
   * The kernel holds a committed block back only while a later transaction has it. If a commit
   * after the writing finds no such transaction, nothing was held back.
   */
  private static boolean skipsToALull(LiveLog log, MountState mount, Cancellation cancellation)
      throws IOException {
    if (!mount.canCommit()) {
      return false;
    }
    log.skipAhead();
    for (int looks = 0; looks < LOOKS_FOR_A_LULL; looks++) {
      int before = log.sequence();
      mount.commit();
      mount.writeHome(cancellation);
      mount.commit();
      log.skipAhead();
      if (log.sequence() == before) {
        return true;
      }
    }
    return false;
  }
}
