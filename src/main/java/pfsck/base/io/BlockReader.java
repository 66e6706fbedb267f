package pfsck.base.io;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Reads runs of blocks in the order planned, merging close ones into large reads, and hands them
 * over in pieces. Where a large read fails it goes block by block, so that a media error costs only
 * the blocks that it hits. Not thread-safe.
 */
public final class BlockReader implements Piece {

  private static final int[] NO_PARTS = {};

  private final Readahead readahead;
  private final Device device;
  private final int shift;
  private final int longest;
  private final ReadOrder order;

  // The planned pieces: each is a run, or as much of one as fits a read.
  private long[] starts = new long[64];
  private int[] counts = new int[64];
  private int[] tags = new int[64];
  private boolean[] opensRead = new boolean[64];
  private int planned;
  private long readStart;
  private long readEnd;

  /** The first piece of the read that is being planned, and whether that read has a gap. */
  private int readPiece;

  private boolean gapped;

  /** Whether this plan only tests the medium. */
  private boolean testing;

  private int piece = -1;
  private long deliveredStart;
  private boolean singly;
  private ByteBuffer buffer = ByteBuffer.allocate(0);
  private @Nullable ByteBuffer single;
  private long block;
  private int count;
  private int offset;
  private boolean failed;

  public BlockReader(Readers readers, int blockShift) {
    this.readahead = new Readahead(readers);
    this.device = readers.device();
    this.shift = blockShift;
    this.order = readers.order();
    this.longest = order.longest() >> shift;
  }

  /** Plans a run, whose pieces will carry {@code tag}. Plan all, then call {@link #next}. */
  public void plan(long start, long blocks, int tag) {
    for (long done = 0; done < blocks; done += longest) {
      planPiece(start + done, (int) Math.min(longest, blocks - done), tag);
    }
  }

  /**
   * Plans a run whose bytes are of no interest, only whether it {@link #failed}. Never mix them.
   */
  public void planTest(long start, long blocks) {
    testing = true;
    plan(start, blocks, 0);
  }

  private void planPiece(long start, int blocks, int tag) {
    if (planned == starts.length) {
      grow();
    }
    boolean joins =
        planned > 0
            && start >= readEnd
            && order.joins(
                (readEnd - readStart) << shift, (start - readEnd) << shift, (long) blocks << shift);
    if (!joins) {
      submit();
      readStart = start;
      readPiece = planned;
    }
    gapped = joins && (gapped || start > readEnd);
    readEnd = start + blocks;
    starts[planned] = start;
    counts[planned] = blocks;
    tags[planned] = tag;
    opensRead[planned++] = !joins;
  }

  private void grow() {
    starts = Arrays.copyOf(starts, 2 * planned);
    counts = Arrays.copyOf(counts, 2 * planned);
    tags = Arrays.copyOf(tags, 2 * planned);
    opensRead = Arrays.copyOf(opensRead, 2 * planned);
  }

  private void submit() {
    if (planned > 0) {
      readahead.add(readStart << shift, (int) (readEnd - readStart) << shift, parts());
    }
  }

  /** What is wanted of the read that is being planned; null for all of it. */
  private int @Nullable [] parts() {
    if (testing || !gapped) {
      return testing ? NO_PARTS : null;
    }
    int[] parts = new int[2 * (planned - readPiece)];
    for (int i = readPiece, at = 0; i < planned; i++, at += 2) {
      parts[at] = (int) (starts[i] - readStart) << shift;
      parts[at + 1] = parts[at] + (counts[i] << shift);
    }
    return parts;
  }

  /** Moves to the next piece. After the last it returns false, and is ready for a new plan. */
  public boolean next() {
    if (piece < 0) {
      submit();
    } else if (singly && block + 1 < starts[piece] + counts[piece]) {
      readSingly(block + 1);
      return true;
    }
    if (++piece == planned) {
      piece = -1;
      planned = 0;
      testing = false;
      return false;
    }
    if (opensRead[piece]) {
      deliver();
    }
    if (singly) {
      readSingly(starts[piece]);
    } else {
      block = starts[piece];
      count = counts[piece];
      offset = (int) (block - deliveredStart) << shift;
    }
    return true;
  }

  private void deliver() {
    deliveredStart = starts[piece];
    failed = false;
    try {
      buffer = readahead.next();
      singly = false;
    } catch (IOException e) {
      singly = true;
    }
  }

  private void readSingly(long number) {
    if (single == null) {
      single = Buffers.aligned(1 << shift);
    }
    buffer = single;
    block = number;
    count = 1;
    offset = 0;
    failed = !tryRead(number, single);
  }

  /** Reads one block outside the plan, and says whether the medium allowed it. */
  public boolean tryRead(long number, ByteBuffer into) {
    return Request.tryRead(
        device, number << shift, into.clear().limit(1 << shift), testing ? NO_PARTS : null);
  }

  @Override
  public int tag() {
    return tags[piece];
  }

  @Override
  public long block() {
    return block;
  }

  @Override
  public int count() {
    return count;
  }

  @Override
  public boolean failed() {
    return failed;
  }

  @Override
  public ByteBuffer buffer() {
    return buffer;
  }

  @Override
  public int offset() {
    return offset;
  }
}
