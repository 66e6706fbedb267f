package pfsck.base.collect;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.BitSet;
import java.util.Random;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

class BitmapTest {
  private static final int SIZE = 40_000;

  @Property(tries = 150, seed = "7")
  void agreesWithABitSet(@ForAll long seed) {
    Random random = new Random(seed);
    Bitmap bitmap = new Bitmap(SIZE);
    Bitmap twice = new Bitmap(SIZE);
    Bitmap unshared = new Bitmap(SIZE);
    BitSet expected = new BitSet();
    BitSet expectedTwice = new BitSet();
    for (int i = 0; i < 8; i++) {
      int from = random.nextBoolean() ? random.nextInt(SIZE) : 4096 * random.nextInt(9);
      int to = Math.min(SIZE, from + random.nextInt(random.nextBoolean() ? 70 : 10_000));
      expected.stream().filter(bit -> bit >= from && bit < to).forEach(expectedTwice::set);
      expected.set(from, to);
      bitmap.set(from, to, twice);
      unshared.setUnshared(from, to);
    }
    assertThat(words(unshared, 0, SIZE)).isEqualTo(expected);
    assertThat(words(twice, 0, SIZE)).isEqualTo(expectedTwice);
    Bitmap.Ranks ranks = bitmap.ranks();
    for (int i = 0; i < 30; i++) {
      int from = random.nextInt(SIZE);
      int to = from + 1 + random.nextInt(SIZE - from);
      int set = expected.nextSetBit(from);
      assertThat(bitmap.count(from, to)).isEqualTo(expected.get(from, to).cardinality());
      assertThat(bitmap.nextSet(from, to)).isEqualTo(set < 0 ? to : Math.min(set, to));
      assertThat(bitmap.nextClear(from, to)).isEqualTo(Math.min(expected.nextClearBit(from), to));
      assertThat(words(bitmap, from, to - from)).isEqualTo(expected.get(from, to));
      if (set >= 0) {
        assertThat(ranks.of(set)).isEqualTo(expected.get(0, set).cardinality());
      }
    }
  }

  @Property(tries = 150, seed = "7")
  void aMarkerLosesNoBitAndNoSecondClaim(@ForAll long seed) {
    Random random = new Random(seed);
    Bitmap bitmap = new Bitmap(SIZE);
    Bitmap twice = new Bitmap(SIZE);
    Marker marker = new Marker(bitmap, twice);
    BitSet expected = new BitSet();
    BitSet expectedTwice = new BitSet();
    for (int i = 0, to = 0; i < 400; i++) {
      int near = Math.max(0, to - 8 + random.nextInt(16));
      int from = (random.nextInt(4) == 0 ? random.nextInt(SIZE) : near) % (SIZE - 100);
      to = from + random.nextInt(random.nextInt(8) == 0 ? 100 : 4);
      expected.get(from, to).stream().forEach(bit -> expectedTwice.set(from + bit));
      expected.set(from, to);
      marker.mark(from, to - from);
    }
    marker.flush();

    assertThat(words(bitmap, 0, SIZE)).isEqualTo(expected);
    assertThat(words(twice, 0, SIZE)).isEqualTo(expectedTwice);
  }

  @Test
  void threadsThatClaimTheSameBitsAreAllSeen() {
    int size = 1 << 22;
    Bitmap bitmap = new Bitmap(size);
    Bitmap twice = new Bitmap(size);
    // Each third bit has two claimants, and each other bit one.
    IntStream.range(0, 4)
        .parallel()
        .forEach(
            thread -> {
              for (int bit = thread % 3; bit < size; bit += 3) {
                bitmap.set(bit, bit + 1, twice);
              }
            });

    assertThat(bitmap.count(0, size)).isEqualTo(size);
    assertThat(twice.count(0, size)).isEqualTo((size + 2) / 3);
  }

  private static BitSet words(Bitmap bitmap, int from, int count) {
    long[] words = new long[(count + 63) / 64];
    bitmap.copy(from, count, words);
    return BitSet.valueOf(words).get(0, count);
  }
}
