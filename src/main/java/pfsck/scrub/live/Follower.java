package pfsck.scrub.live;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;
import pfsck.base.cancel.Cancellation;
import pfsck.base.cancel.CancelledException;
import pfsck.base.io.Buffers;
import pfsck.base.io.Device;
import pfsck.ext4.journal.JournalArea;
import pfsck.ext4.journal.LiveLog;
import pfsck.ext4.journal.LiveLog.Rest;

/**
 * Keeps up with a journal on a thread of its own. That thread has normal priority and shares no
 * lock with the check's idle workers, because the kernel does not wait for it.
 */
final class Follower implements AutoCloseable {
  /** The log is looked at eight times in a lap that is written at this many bytes a second. */
  private static final long BRISK = 200L << 20;

  private static final int LOOKS_A_LAP = 8;
  private static final Duration ASLEEP_AFTER = Duration.ofHours(1);
  private static final long LONGEST_SLEEP = Duration.ofMillis(500).toNanos();
  private static final long COMMIT_POLL = Duration.ofMillis(5).toNanos();

  /** Long, because a commit waits for the file data that it covers. */
  private static final Duration COMMIT_WITHIN = Duration.ofMinutes(5);

  /** Where nothing on this host writes, half a transaction is most likely left from a crash. */
  private static final Duration FOREIGN_COMMIT_WITHIN = Duration.ofSeconds(3);

  private final LiveLog log;
  private final LoggedBlocks logged;
  private final Attempt attempt;
  private final int blockSize;
  private final long sleep;
  private final Duration patience;

  /** Fair, so that a follower that never catches up cannot keep {@link #settle} out. */
  private final Lock lock = new ReentrantLock(true);

  private final Cancellation closed = new Cancellation();
  private volatile @Nullable Doubt lost;
  private volatile boolean asleep;
  private volatile boolean ahead;

  /** The first transaction that was not committed when the last {@link #settle} looked. */
  private int awaited;

  /** The first transaction that is not in the published images. */
  private int published;

  /** Joins the log. Nothing that was read from the device before this may be used. */
  Follower(JournalArea area, LoggedBlocks logged, MountState mount, Attempt attempt) throws Doubt {
    this.logged = logged;
    this.attempt = attempt;
    this.patience = mount.writable() ? COMMIT_WITHIN : FOREIGN_COMMIT_WITHIN;
    this.blockSize = area.blockSize();
    double lap = (double) (area.length() * blockSize) / BRISK;
    this.sleep = Math.min(LONGEST_SLEEP, (long) (lap * 1e9 / LOOKS_A_LAP));
    this.log = Joining.join(area, logged, mount, attempt.cancellation());
    this.published = log.sequence();
    this.asleep = log.lastCommit() < Instant.now().minus(ASLEEP_AFTER).getEpochSecond();
    logged.publish();
  }

  /** Call it from a thread of normal priority, which the new thread inherits. */
  void start() {
    Thread thread = new Thread(this::follow, "pfsck-follow");
    thread.setDaemon(true);
    thread.start();
  }

  private void follow() {
    try {
      for (boolean atEnd = true; !closed.await(atEnd ? sleep : 0); ) {
        atEnd = locked(this::advance);
      }
    } catch (Doubt | CancelledException e) {
      return; // Whoever needs the log next is told.
    }
  }

  private boolean advance() throws IOException {
    boolean atEnd = log.advance(logged);
    if (log.sequence() != published) {
      ahead = true;
      asleep = false;
    }
    return atEnd;
  }

  /** Whether it has seen a commit since the last {@link #settle}. */
  boolean isAhead() {
    return ahead;
  }

  /**
   * Throws if the log was lost. A check that reads nothing new can do without it, so only a lasting
   * doubt ends the attempt by itself.
   */
  void requireFollowing() throws Doubt {
    Doubt why = lost;
    if (why != null) {
      throw why;
    }
  }

  /**
   * Whether nothing has been committed for a long time, up to now. The first check will then most
   * likely be the only one, so what it reads is not worth recording.
   */
  boolean isAsleep() {
    return asleep;
  }

  /**
   * Publishes the images of every transaction that was committed before this call, and perhaps of
   * later ones. Says whether there were any since the last call.
   *
   * @param home the file system's device, for the blocks that were wrongly taken for file data
   */
  boolean settle(Device home) throws Doubt {
    return locked(
        () -> {
          fetchMissed(home);
          log.catchUp(logged);
          awaited = log.sequence();
          requireNoneUnread(false);
          logged.publish();
          boolean changed = log.sequence() != published;
          published = log.sequence();
          ahead = false;
          asleep = asleep && !changed;
          return changed;
        });
  }

  /** A block is at home unless it is logged from the tail on, and that part is read again. */
  private void fetchMissed(Device home) throws IOException {
    List<Long> missed = logged.stillMissed();
    if (missed.isEmpty()) {
      return;
    }
    log.rewind();
    ByteBuffer image = Buffers.aligned(blockSize);
    for (long block : missed) {
      home.read(block * blockSize, image.clear().limit(blockSize));
      logged.put(block, image.flip());
    }
  }

  /**
   * Makes quite sure that the last {@link #settle} missed nothing, before damage is reported. It
   * may read the whole journal.
   */
  void confirm() throws Doubt {
    lock.lock();
    try {
      if (log.sequence() == awaited) {
        locked(
            () -> {
              log.catchUp(logged);
              requireNoneUnread(true);
              return true;
            });
      }
    } finally {
      lock.unlock();
    }
  }

  /**
   * A transaction that does not parse looks like one that is not yet written. It was the latter if
   * it parses later, or if the log shows no trace of it or of any after it.
   */
  private void requireNoneUnread(boolean everywhere) throws IOException {
    long start = System.nanoTime();
    for (long pause = COMMIT_POLL; log.sequence() == awaited; pause = Math.min(2 * pause, sleep)) {
      Rest rest = log.rest(everywhere);
      if (rest == Rest.NOTHING) {
        return;
      }
      log.catchUp(logged);
      if (log.sequence() != awaited) {
        return;
      } else if (rest == Rest.COMMITTED) {
        throw new Doubt(Doubt.Kind.UNPARSABLE);
      } else if (System.nanoTime() - start > patience.toNanos()) {
        throw new Doubt(Doubt.Kind.UNFINISHED);
      } else if (attempt.cancellation().await(pause)) {
        throw new CancelledException();
      }
    }
  }

  /** Throws if the journal has been aborted or its device has failed since the last look. */
  void requireHealthy() throws Doubt {
    lock.lock();
    try {
      log.requireHealthy();
    } catch (IOException e) {
      throw Doubt.ofJournal(e);
    } finally {
      lock.unlock();
    }
  }

  ByteBuffer emptyHeader() throws Doubt {
    return locked(log::emptyHeader);
  }

  long transactions() {
    return log.transactions();
  }

  private interface Step<T> {
    T run() throws IOException;
  }

  private <T> T locked(Step<T> step) throws Doubt {
    lock.lock();
    try {
      closed.check();
      requireFollowing();
      return step.run();
    } catch (IOException e) {
      throw lose(Doubt.ofJournal(e));
    } catch (CancelledException e) {
      throw e;
    } catch (RuntimeException | OutOfMemoryError e) {
      // Half a transaction may have been taken, so this follower must never be trusted again.
      throw lose(new Doubt(Doubt.Kind.UNPARSABLE, "internal error, please report it: " + e));
    } finally {
      lock.unlock();
    }
  }

  private Doubt lose(Doubt why) {
    lost = why;
    if (!why.mayPass()) {
      attempt.fail(why);
    }
    return why;
  }

  /** Returns once the thread has stopped using the device and the spool. */
  @Override
  public void close() {
    lock.lock();
    try {
      closed.cancel();
    } finally {
      lock.unlock();
    }
  }
}
