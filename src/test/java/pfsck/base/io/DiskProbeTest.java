package pfsck.base.io;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class DiskProbeTest {
  private static final long[] SAMPLES = {5 << 12, 4 << 12, 3 << 12, 2 << 12, 1 << 12, 0};
  private static final Disk ROTATING = new Disk(true, 1, 512 << 10, false);

  @Test
  void cachedDataNeedsNoOrderWhateverTheDiskClaims() {
    assertThat(DiskProbe.choose(claiming(ROTATING, true), DiskKind.AUTO, SAMPLES).sweeps())
        .isFalse();
  }

  @Test
  void aFlagOverridesTheCache() {
    assertThat(DiskProbe.choose(claiming(ROTATING, true), DiskKind.CLOUD, SAMPLES).kind())
        .isEqualTo(DiskKind.CLOUD);
  }

  @Test
  void theTimeOfAReadCorrectsTheClaim() {
    assertThat(
            DiskProbe.byTimes(
                new long[] {90_000, 100_000, 120_000, 9_000_000, 30_000_000, 110_000}))
        .isEqualTo(DiskKind.SOLID);
    assertThat(
            DiskProbe.byTimes(
                new long[] {1_100_000, 900_000, 1_000_000, 1_300_000, 7_000_000, 950_000}))
        .isEqualTo(DiskKind.CLOUD);
    assertThat(
            DiskProbe.byTimes(
                new long[] {200_000, 9_000_000, 12_000_000, 8_000_000, 150_000, 14_000_000}))
        .isEqualTo(DiskKind.ROTATING);
  }

  @Test
  void underARateLimitTheClaimDecidesAndNoWideGapIsRead() {
    ReadOrder order =
        DiskProbe.choose(claiming(ROTATING.throttle(), false), DiskKind.AUTO, SAMPLES);

    assertThat(order.kind()).isEqualTo(DiskKind.ROTATING);
    assertThat(order.joins(4096, 64 << 10, 4096)).isFalse();
  }

  @Test
  void anArrayGetsADeeperQueueAndReadsStayWithinTheKernelsLimit() {
    ReadOrder array = ReadOrder.of(DiskKind.ROTATING, new Disk(true, 12, 128 << 10, false));

    assertThat(array.depth())
        .isEqualTo(48)
        .isGreaterThan(ReadOrder.of(DiskKind.ROTATING, ROTATING).depth());
    assertThat(array.longest()).isEqualTo(128 << 10);
  }

  private static Device claiming(Disk disk, boolean cached) {
    return new PatternDevice(offset -> cached) {
      @Override
      public Disk disk() {
        return disk;
      }
    };
  }
}
