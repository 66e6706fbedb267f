package pfsck.repair;

import java.io.IOException;
import org.jspecify.annotations.Nullable;
import pfsck.base.cancel.Cancellation;
import pfsck.base.collect.Bitmap;
import pfsck.base.host.Discarder;
import pfsck.check.CheckResult;
import pfsck.ext4.format.Feature;
import pfsck.ext4.format.Layout;
import pfsck.repair.write.Target;

/**
 * What {@code -E discard} did with the free blocks of a file system that is clean on the device.
 *
 * @param obstacle why it was left out or stopped early, which is no failure of the repair
 */
public record Discard(long bytes, @Nullable String obstacle) {
  static Discard leftOut(String why) {
    return new Discard(0, why);
  }

  /**
   * Discards the free blocks.
   *
   * @param clean a check of what the device now holds
   * @param spared clusters to keep although they are free, since an undo would use them again
   */
  static Discard run(
      Target target, CheckResult clean, @Nullable Bitmap spared, Cancellation cancellation) {
    Layout layout = clean.fileSystem().orElseThrow().layout();
    if (layout.has(Feature.MMP)) {
      return leftOut("another host may mount this file system at any time; use fstrim");
    }
    Bitmap used = clean.clustersInUse();
    Bitmap kept = spared == null || spared.size() != used.size() ? used : spared;
    long end = layout.clusters();
    long bytes = 0;
    try (Discarder device = target.discarder()) {
      for (long first = used.nextClear(0, end), next;
          first < end;
          first = used.nextClear(next, end)) {
        cancellation.check();
        next = kept.nextSet(first, used.nextSet(first, end));
        if (next == first) {
          next = kept.nextClear(first, end);
          continue;
        }
        long start = layout.firstBlockOfCluster(first);
        long blocks = Math.min(layout.firstBlockOfCluster(next), layout.blocks()) - start;
        device.discard(
            target.location().offset() + (start << layout.blockShift()),
            blocks << layout.blockShift());
        bytes += blocks << layout.blockShift();
      }
      return new Discard(bytes, null);
    } catch (IOException e) {
      return new Discard(bytes, e.getMessage());
    }
  }
}
