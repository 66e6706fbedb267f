package pfsck.base.io;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.function.LongConsumer;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import pfsck.base.cancel.Cancellation;
import pfsck.base.io.Errand.Role;
import pfsck.testing.FailingDevice;

class SweepTest {
  private static final int SHIFT = 12;
  private static final int FAR = 10_000;

  /** The first block and the block count of each read, and the blocks that it said were wanted. */
  private final List<long[]> reads = Collections.synchronizedList(new ArrayList<>());

  private final List<Long> wanted = Collections.synchronizedList(new ArrayList<>());
  private final List<Long> received = new ArrayList<>();
  private final List<Long> failed = new ArrayList<>();
  private final Device device =
      new PatternDevice(offset -> false) {
        @Override
        public long size() {
          return 1L << 40;
        }

        @Override
        public void read(long offset, ByteBuffer into) {
          readParts(offset, into, new int[] {0, into.remaining()});
        }

        @Override
        public void readParts(long offset, ByteBuffer into, int[] parts) {
          reads.add(new long[] {offset >> SHIFT, into.remaining() >> SHIFT});
          for (int i = 0; i < parts.length; i += 2) {
            LongStream.range((offset + parts[i]) >> SHIFT, (offset + parts[i + 1]) >> SHIFT)
                .forEach(wanted::add);
          }
          into.put(PatternDevice.bytes(offset, into.remaining()));
        }
      };

  private boolean shortOfMemory;
  private Sweep<Object> sweep;

  @ParameterizedTest
  @ValueSource(strings = {"ROTATING", "CLOUD"})
  void deliversEachBlockOncePerErrandAndInDiskOrder(DiskKind kind) throws IOException {
    Random random = new Random(1);
    List<Long> asked = new ArrayList<>();
    List<Blocks> errands = new ArrayList<>();
    for (int i = 0; i < 40; i++) {
      long[] blocks = random.longs(50, 0, 30_000).sorted().toArray();
      Arrays.stream(blocks).forEach(asked::add);
      errands.add(new Blocks(Role.FINAL, 1, blocks));
    }

    run(device, kind, errands.toArray(Blocks[]::new));

    assertThat(received).isEqualTo(asked.stream().sorted().toList());
    assertThat(new HashSet<>(wanted)).isEqualTo(new HashSet<>(asked));
    assertThat(reads.size()).isLessThan(asked.size() * 3 / 4);
  }

  @Test
  void readsThroughAGapOnlyWhereThatIsCheaper() throws IOException {
    run(device, DiskKind.ROTATING, new Blocks(Role.FINAL, 1, 0, 8, 50, 500));
    assertThat(reads).containsExactlyInAnyOrder(new long[] {0, 51}, new long[] {500, 1});

    reads.clear();
    run(device, DiskKind.CLOUD, new Blocks(Role.FINAL, 1, 0, 8, 50));
    assertThat(reads).containsExactlyInAnyOrder(new long[] {0, 9}, new long[] {50, 1});
  }

  @Test
  void cutsALongRunIntoReadsThatTheDiskTakesWhole() throws IOException {
    run(device, DiskKind.CLOUD, new Blocks(Role.FINAL, 150, 10));

    assertThat(reads)
        .containsExactlyInAnyOrder(new long[] {10, 64}, new long[] {74, 64}, new long[] {138, 22});
  }

  @Test
  void waitsForWhatATableNamesAndComesBackForWhatItHasPassed() throws IOException {
    Blocks tables = new Blocks(Role.SOURCE, 1, FAR, 3 * FAR);
    tables.then = block -> sweep.add(new Blocks(Role.FINAL, 1, block - FAR / 2, block + FAR / 2));

    run(device, DiskKind.ROTATING, tables);

    assertThat(received).containsExactly(10_000L, 15_000L, 30_000L, 35_000L, 5_000L, 25_000L);
  }

  @Test
  void putsTablesOffWhileMemoryIsShort() throws IOException {
    Blocks tables = new Blocks(Role.SOURCE, 1, FAR, 3 * FAR);
    tables.then =
        block -> {
          shortOfMemory = true;
          Blocks passed = new Blocks(Role.FINAL, 1, block - 1000);
          passed.then = unused -> shortOfMemory = false;
          sweep.add(passed);
        };

    run(device, DiskKind.ROTATING, tables);

    assertThat(received).containsExactly(10_000L, 9_000L, 30_000L, 29_000L);
  }

  @Test
  void aBadSectorCostsOnlyItsBlock() throws IOException {
    run(
        new FailingDevice(device, 12L << SHIFT, 512),
        DiskKind.ROTATING,
        new Blocks(Role.FINAL, 4, 10, 20));

    assertThat(failed).containsExactly(12L);
    assertThat(received).containsExactly(10L, 11L, 13L, 20L, 21L, 22L, 23L);
  }

  private void run(Device from, DiskKind kind, Blocks... errands) throws IOException {
    try (Readers readers =
        new Readers(from, new Cancellation(), ReadOrder.of(kind, Disk.UNKNOWN))) {
      sweep = new Sweep<>(readers, SHIFT, () -> shortOfMemory);
      Arrays.stream(errands).forEach(sweep::add);
      for (boolean more = true; more; ) {
        more = sweep.step(this);
      }
    }
  }

  private final class Blocks implements Errand<Object> {
    private final Role role;
    private final int length;
    private final long[] starts;
    private LongConsumer then = block -> {};

    Blocks(Role role, int length, long... starts) {
      this.role = role;
      this.length = length;
      this.starts = starts;
    }

    @Override
    public Role role() {
      return role;
    }

    @Override
    public int runs() {
      return starts.length;
    }

    @Override
    public long start(int run) {
      return starts[run];
    }

    @Override
    public long length(int run) {
      return length;
    }

    @Override
    public void receive(Object worker, Piece piece) {
      if (piece.failed()) {
        failed.add(piece.block());
        return;
      }
      assertThat(piece.block() - starts[piece.tag()]).isBetween(0L, (long) length - piece.count());
      assertThat(piece.buffer().slice(piece.offset(), piece.count() << SHIFT))
          .isEqualTo(
              ByteBuffer.wrap(PatternDevice.bytes(piece.block() << SHIFT, piece.count() << SHIFT)));
      LongStream.range(piece.block(), piece.block() + piece.count()).forEach(received::add);
      then.accept(piece.block());
    }
  }
}
