package pfsck.ext4.format;

import it.unimi.dsi.fastutil.ints.Int2IntMap;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import pfsck.ext4.format.BlockSeals.Reading;
import pfsck.ext4.format.BlockSeals.Shape;

/**
 * Finds two flipped bits in an extent block. Unlike one bit, a pair is never proved: some pair
 * matches about one in 130 blocks that were damaged in another way. Not thread-safe.
 */
public final class PairSearch {
  /** The first 84 extents. Over a whole block of 4 KiB, one in eight would match by chance. */
  private static final int SEARCHED_BITS = 1024 * Byte.SIZE;

  private final Layout layout;
  private final BlockSeals seals;
  private final Map<Integer, Int2IntMap> effectsByLength = new HashMap<>();

  public PairSearch(Layout layout) {
    this.layout = layout;
    this.seals = new BlockSeals(layout);
  }

  /** Changes both bits back if exactly one pair makes the block match, and says whether it did. */
  public boolean correct(ByteBuffer block, int seed) {
    Set<List<Integer>> pairs = new HashSet<>();
    for (int first = 0; first < layout.blockSize() * Byte.SIZE; first++) {
      if (first < SEARCHED_BITS || first / Byte.SIZE >= layout.blockSize() - BitSearch.TAIL) {
        BitSearch.flip(block, first);
        int second = completion(block, seed);
        if (second >= 0 && second != first) {
          pairs.add(List.of(Math.min(first, second), Math.max(first, second)));
        }
        BitSearch.flip(block, first);
      }
    }
    if (pairs.size() == 1) {
      pairs.iterator().next().forEach(bit -> BitSearch.flip(block, bit));
    }
    return pairs.size() == 1;
  }

  /** The one searched bit that still keeps the block from matching, or -1. */
  private int completion(ByteBuffer block, int seed) {
    Reading reading = seals.read(Shape.EXTENT_NODE, block, seed);
    int bit =
        effectsByLength
            .computeIfAbsent(
                reading.length(), length -> CrcInverse.firstBitsByEffect(SEARCHED_BITS, length))
            .getOrDefault(reading.mismatch(), -1);
    if (bit < 0) {
      return -1;
    }
    BitSearch.flip(block, bit);
    boolean sealed = seals.verifies(BlockSeals.OF_MAP, block, seed);
    BitSearch.flip(block, bit);
    return sealed ? bit : -1;
  }
}
