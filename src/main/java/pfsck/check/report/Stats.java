package pfsck.check.report;

import java.time.Duration;
import pfsck.base.scheduler.Timeline;

/** What a check covered and what it cost. */
public record Stats(
    long inodesUsed,
    long inodes,
    long directories,
    long blocksUsed,
    long blocks,
    int blockSize,
    long bytesRead,
    Duration elapsed,
    Timeline timeline) {
  public static final Stats NONE = new Stats(0, 0, 0, 0, 0, 0, 0, Duration.ZERO, Timeline.EMPTY);

  Stats withElapsed(Duration total) {
    return new Stats(
        inodesUsed, inodes, directories, blocksUsed, blocks, blockSize, bytesRead, total, timeline);
  }
}
