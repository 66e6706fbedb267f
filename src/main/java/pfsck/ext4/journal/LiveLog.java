package pfsck.ext4.journal;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import pfsck.base.cancel.Cancellation;
import pfsck.base.cancel.CancelledException;
import pfsck.ext4.journal.JournalSuperblock.Field;
import pfsck.ext4.journal.JournalSuperblock.Option;
import pfsck.ext4.journal.LogWalk.Batch;
import pfsck.ext4.journal.LogWalk.Copy;
import pfsck.ext4.problem.Findings;

/**
 * Reads the transactions of a log that the kernel is still writing, from its tail on, and leaves
 * none out. The device must be read past the page cache. Not thread-safe.
 *
 * <p>It relies on three things that jbd2 does. A transaction's commit block is written after its
 * other blocks, unless a checksum covers them. The next transaction is written only after that. And
 * a new tail reaches the journal's superblock before the space behind it is used again.
 */
public final class LiveLog {
  /** One call of {@link #advance} reads about this share of the log at most. */
  private static final int BATCH_SHARE = 8;

  private static final int HEADER_TRIES = 5;
  private static final long PAUSE = Duration.ofMillis(2).toNanos();

  /** Under async_commit, how long a block may take to follow its commit block. */
  private static final long ASYNC_PATIENCE = Duration.ofSeconds(30).toNanos();

  /** Takes the newest image of each logged block. An image is valid only during the call. */
  public interface Sink {
    /** Whether to {@link #put} this image. It is not verified yet, and may still be escaped. */
    boolean wants(long block, ByteBuffer image);

    void put(long block, ByteBuffer image) throws IOException;

    /** The block has changed, to an image that was not wanted. */
    void skip(long block);
  }

  /** Why the log cannot be followed any further. */
  public enum Loss {
    LAPPED,
    /** An empty log began with a later number. That is a lap, or the first commit of a mount. */
    BEGUN,
    ABORTED,
    UNPARSABLE
  }

  /** After this, what the sink has been given is of no use. */
  public static final class LostException extends IOException {
    private static final long serialVersionUID = 1;

    public final Loss loss;

    LostException(Loss loss) {
      super(loss.name());
      this.loss = loss;
    }
  }

  /** What the log shows of transactions that have not been read. */
  public enum Rest {
    NOTHING,
    /** The next one has begun, and its commit block is not there. */
    UNFINISHED,
    COMMITTED
  }

  private final JournalArea area;
  private final Cancellation cancellation;
  private JournalSuperblock header;

  /** Null while the log has been empty, since only a log in use shows all its features. */
  private @Nullable LogWalk walk;

  /** The block where the next transaction starts; it means nothing without a {@link #walk}. */
  private long position;

  private int sequence;
  private long transactions;
  private long lastCommit;

  public LiveLog(JournalArea area, Cancellation cancellation) throws IOException {
    this.area = area;
    this.cancellation = cancellation;
    this.header = readHeader(area, cancellation);
    this.sequence = tail();
    adopt();
  }

  /** The number of the first transaction that has not been read. */
  public int sequence() {
    return sequence;
  }

  public long transactions() {
    return transactions;
  }

  /** When the last transaction that was read was committed, in seconds since 1970; or 0. */
  public long lastCommit() {
    return lastCommit;
  }

  /** The journal's superblock as it would be with every transaction written home. */
  public ByteBuffer emptyHeader() {
    JournalSuperblock empty = new JournalSuperblock(header.sealed());
    empty.set(Field.START, 0);
    return empty.sealed();
  }

  /** Goes back to the tail. Whatever was logged before it is at home from now on. */
  public void rewind() throws IOException {
    refresh();
    if (sequence - tail() > 0) {
      sequence = tail();
      adopt();
    }
  }

  /** Reads every transaction that was committed before this call, unless one does not parse. */
  public void catchUp(Sink sink) throws IOException {
    while (!advance(sink)) {
      cancellation.check();
    }
  }

  /**
   * As {@link #catchUp}, but reads no image. They must be at home, or {@link #rewind} must follow.
   */
  public void skipAhead() throws IOException {
    while (!step(null)) {
      cancellation.check();
    }
  }

  /** Reads some committed transactions, and says whether it has come to one that is not. */
  public boolean advance(Sink sink) throws IOException {
    return step(sink);
  }

  private boolean step(@Nullable Sink sink) throws IOException {
    refresh();
    // Read before the walk, so that all before it were committed by the time the walk looks.
    int tail = tail();
    if (walk == null) {
      if (tail != sequence) {
        throw new LostException(Loss.BEGUN);
      }
      return true;
    }
    Batch batch = walk.from(position, sequence, walk.length() / BATCH_SHARE);
    if (batch.atEnd() && tail - batch.nextSequence() > 0) {
      throw new LostException(Loss.LAPPED);
    }
    if (batch.blocks() > 0) {
      if (sink != null) {
        take(walk, batch, sink);
      }
      lastCommit = batch.time();
      position = batch.next();
      sequence = batch.nextSequence();
    }
    return batch.atEnd();
  }

  private void take(LogWalk from, Batch batch, Sink sink) throws IOException {
    boolean blank = false;
    area.forget();
    for (Copy copy : batch.copies()) {
      cancellation.check();
      long target = copy.tag().target();
      ByteBuffer image = from.image(copy, batch);
      blank |= LogWalk.isBlank(image);
      if (sink.wants(target, image)) {
        sink.put(target, verified(from, copy, batch));
      } else {
        sink.skip(target);
      }
    }
    if (!from.provesItself()) {
      requireNotOverwritten(from, blank);
    }
    transactions += batch.nextSequence() - sequence;
  }

  private ByteBuffer verified(LogWalk from, Copy copy, Batch batch) throws IOException {
    long start = System.nanoTime();
    ByteBuffer image = from.image(copy, batch);
    while (!from.matches(copy, image)) {
      refresh();
      if (tail() - copy.sequence() > 0) {
        throw new LostException(Loss.LAPPED);
      }
      if (!header.has(Option.ASYNC_COMMIT) || System.nanoTime() - start > ASYNC_PATIENCE) {
        throw new LostException(Loss.UNPARSABLE);
      }
      pause(cancellation);
      area.forget();
      image = from.image(copy, batch);
    }
    return copy.tag().escaped() ? LogWalk.unescaped(image) : image;
  }

  /**
   * Without checksums, a batch that was just read is sound if the tail has not passed it. The tail
   * often does, long before the kernel comes round again. So the batch is sound too if the log ends
   * within half a lap of it, because a transaction takes at most a third of the log.
   *
   * @param blank one of its images looks erased
   */
  private void requireNotOverwritten(LogWalk from, boolean blank) throws IOException {
    refresh();
    if (tail() - sequence <= 0) {
      return;
    }
    // The checkpoint ioctl empties the log, and then erases it in any order.
    boolean erased = blank && header.get(Field.START) == 0;
    long half = from.length() / 2;
    for (int tries = 0; tries < HEADER_TRIES && !erased; tries++) {
      Batch rest = from.skim(position, sequence, half);
      refresh();
      if (!rest.atEnd() || rest.blocks() > half) {
        break;
      }
      if (tail() - rest.nextSequence() <= 0) {
        return;
      }
    }
    throw new LostException(Loss.LAPPED);
  }

  /**
   * Looks for a transaction that {@link #advance} could not read, which it cannot tell from one
   * that is not yet written.
   *
   * @param everywhere in the whole log, and not only where the next transaction should be
   */
  public Rest rest(boolean everywhere) throws IOException {
    boolean empty = header.get(Field.START) == 0;
    return walk == null || empty ? Rest.NOTHING : walk.search(position, sequence, everywhere);
  }

  /** Throws if the journal has been aborted, or cannot be read. */
  public void requireHealthy() throws IOException {
    readHeader(area, cancellation);
  }

  private int tail() {
    return (int) header.get(Field.SEQUENCE);
  }

  private void refresh() throws IOException {
    int before = tail();
    header = readHeader(area, cancellation);
    if (tail() - before < 0) {
      throw new LostException(Loss.UNPARSABLE);
    }
    adopt();
  }

  private void adopt() {
    if (header.get(Field.START) != 0 && (walk != null || tail() == sequence)) {
      walk = new LogWalk(header, area, cancellation);
      position = tail() == sequence ? header.get(Field.START) : position;
    }
  }

  /** The kernel may be writing it at this moment, so one bad reading proves nothing. */
  private static JournalSuperblock readHeader(JournalArea area, Cancellation cancellation)
      throws IOException {
    for (int tries = 0; tries < HEADER_TRIES; tries++) {
      JournalSuperblock header = area.readSuperblock();
      if (isUsable(header, area)) {
        if (header.get(Field.ERROR) != 0) {
          throw new LostException(Loss.ABORTED);
        }
        return header;
      }
      pause(cancellation);
    }
    throw new LostException(Loss.UNPARSABLE);
  }

  private static boolean isUsable(JournalSuperblock header, JournalArea area) throws IOException {
    long start = header.get(Field.START);
    return new HeaderRules(header, area, true, new Findings(1)).hold()
        && header.hasRoom(area)
        && (start == 0 || start >= header.get(Field.FIRST));
  }

  private static void pause(Cancellation cancellation) {
    if (cancellation.await(PAUSE)) {
      throw new CancelledException();
    }
  }
}
