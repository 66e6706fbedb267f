package pfsck.base.io;

import java.util.Arrays;

/**
 * The changed pieces in one stretch of an {@link Overlay}: sorted, disjoint, and sixteen bytes
 * each. A piece's location advances with its offset, so a piece can be cut anywhere.
 */
final class OverlayRegion {
  /** Two words a piece: its start and end, then its location. */
  private long[] words = new long[2];

  private int count;

  int count() {
    return count;
  }

  int start(int piece) {
    return (int) (words[2 * piece] >>> 32);
  }

  int end(int piece) {
    return (int) words[2 * piece];
  }

  long location(int piece) {
    return words[2 * piece + 1];
  }

  /** The piece that holds {@code offset}, else the next one, else {@link #count}. */
  int firstEndingAfter(int offset) {
    int low = 0;
    for (int high = count; low < high; ) {
      int middle = (low + high) >>> 1;
      if (end(middle) > offset) {
        high = middle;
      } else {
        low = middle + 1;
      }
    }
    return low;
  }

  /** Adds a piece in place of whatever covered its range. */
  void put(int start, int end, long location) {
    int first = cut(start);
    int after = cut(end);
    if (first > 0
        && end(first - 1) == start
        && location(first - 1) + start - start(first - 1) == location) {
      set(first - 1, start(first - 1), end, location(first - 1));
      shift(after, first);
    } else {
      shift(after, first + 1);
      set(first, start, end, location);
    }
  }

  /** Splits the piece that straddles {@code offset}, and returns the first from there on. */
  private int cut(int offset) {
    int piece = firstEndingAfter(offset);
    if (piece == count || start(piece) >= offset) {
      return piece;
    }
    shift(piece, piece + 1);
    set(piece + 1, offset, end(piece), location(piece) + offset - start(piece));
    set(piece, start(piece), offset, location(piece));
    return piece + 1;
  }

  /** Moves the pieces from {@code from} on so that they start at {@code to}. */
  private void shift(int from, int to) {
    int moved = count - from;
    count = to + moved;
    if (2 * count > words.length) {
      words = Arrays.copyOf(words, 2 * (count + count / 2));
    }
    System.arraycopy(words, 2 * from, words, 2 * to, 2 * moved);
  }

  private void set(int piece, int start, int end, long location) {
    words[2 * piece] = (long) start << 32 | end;
    words[2 * piece + 1] = location;
  }
}
