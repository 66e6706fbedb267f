package pfsck.scrub.source;

import java.io.IOException;
import java.time.Duration;
import java.util.function.BooleanSupplier;
import pfsck.base.lvm.LogicalVolume;
import pfsck.base.lvm.PoolStatus;
import pfsck.base.lvm.Snapshot;
import pfsck.base.lvm.SnapshotPlan;
import pfsck.base.lvm.Usage;
import pfsck.scrub.volume.ScrubSettings;

/**
 * The thin pool that a snapshot shares with the application. While the snapshot exists, overwriting
 * takes new space, and a full pool blocks the application's writes. So the scrub gives way first.
 */
public final class PoolSpace implements SnapshotSpace {
  private final LogicalVolume origin;
  private final int giveUpPercent;
  private final Trend data = new Trend();
  private final Trend metadata = new Trend();

  /** Throws if the pool is too full for a scrub to begin. */
  public PoolSpace(LogicalVolume origin, ScrubSettings settings) throws IOException {
    this.origin = origin;
    this.giveUpPercent = settings.thinGiveUpPercent();
    int refusePercent = Math.min(settings.thinRefusePercent(), giveUpPercent);
    PoolStatus pool = PoolStatus.behind(origin);
    judge("refused", "data", pool.data(), 0, refusePercent);
    judge("refused", "metadata", pool.metadata(), 0, refusePercent);
    requireWritable(pool);
  }

  @Override
  public long initialSize() {
    return 0;
  }

  @Override
  public void tend(Snapshot snapshot, Duration reaction, BooleanSupplier unwanted)
      throws IOException {
    confirm(snapshot);
    PoolStatus pool = PoolStatus.behind(origin);
    long now = System.nanoTime();
    judge(
        "gave up",
        "data",
        pool.data(),
        data.expect(now, pool.data().used(), reaction),
        giveUpPercent);
    long coming = metadata.expect(now, pool.metadata().used(), reaction);
    judge("gave up", "metadata", pool.metadata(), coming, giveUpPercent);
    requireWritable(pool);
  }

  private void judge(String act, String part, Usage usage, long coming, int limit)
      throws IOException {
    boolean tooFull = usage.percent() >= limit;
    if (tooFull || usage.used() + coming >= usage.total()) {
      throw new IOException(
          act
              + ", to keep writes from blocking: the "
              + part
              + " of thin pool "
              + pool()
              + " is "
              + usage.percent()
              + "% full"
              + (tooFull ? " (the limit is " + limit + "%)" : " and filling fast")
              + "; grow it with lvextend "
              + (part.equals("data") ? "--size" : "--poolmetadatasize"));
    }
  }

  private void requireWritable(PoolStatus pool) throws IOException {
    if (!pool.isWritable()) {
      throw new IOException(
          "thin pool " + pool() + " is in mode " + pool.mode() + "; see lvmthin(7)");
    }
  }

  private String pool() {
    return origin.name().group() + "/" + origin.pool();
  }

  @Override
  public void confirm(Snapshot snapshot) throws IOException {
    if (snapshot.usage().isEmpty()) {
      throw new IOException("the snapshot in thin pool " + pool() + " failed; see the kernel log");
    }
  }

  @Override
  public SnapshotUse use(SnapshotPlan plan, boolean left) {
    return new SnapshotUse(plan.name().toString(), true, 0, 0, 0, left);
  }
}
