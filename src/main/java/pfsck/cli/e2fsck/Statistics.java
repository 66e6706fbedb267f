package pfsck.cli.e2fsck;

import static pfsck.base.text.Numbers.grouped;
import static pfsck.base.text.Numbers.padLeft;
import static pfsck.base.text.Numbers.seconds;

import java.io.PrintWriter;
import java.time.Duration;
import java.util.Locale;
import org.jspecify.annotations.Nullable;
import pfsck.base.text.Size;
import pfsck.check.Census;
import pfsck.check.CheckResult;
import pfsck.check.report.Stats;
import pfsck.check.report.StatsReport;
import pfsck.ext4.format.FileType;

/** What {@code -v} and {@code -t} add to the output. Times count from the making of this. */
public final class Statistics {
  private static final int COLUMN = 14;

  private final E2fsckFlags flags;
  private final PrintWriter out;
  private final long start = System.nanoTime();

  public Statistics(E2fsckFlags flags, PrintWriter out) {
    this.flags = flags;
    this.out = out;
  }

  /** Writes what the flags ask for. {@code last} is the last check, if any was made. */
  public void write(@Nullable CheckResult last) {
    if (flags.verbose && last != null) {
      Census.of(last).ifPresent(this::writeCensus);
    }
    if (flags.timeDetail() > 1 && last != null) {
      StatsReport.write(out, last.report().stats());
    }
    if (flags.timeDetail() > 0) {
      writeTimes(last == null ? Stats.NONE : last.report().stats());
    }
  }

  private void writeCensus(Census census) {
    Stats stats = census.stats();
    out.println();
    row(stats.inodesUsed(), "inode used", "inodes used", share(stats.inodesUsed(), stats.inodes()));
    row(stats.blocksUsed(), "block used", "blocks used", share(stats.blocksUsed(), stats.blocks()));
    row(census.count(FileType.REGULAR), "regular file", "regular files", "");
    row(census.count(FileType.DIRECTORY), "directory", "directories", "");
    row(census.count(FileType.SYMLINK), "symbolic link", "symbolic links", "");
    row(census.count(FileType.CHARACTER_DEVICE), "character device", "character devices", "");
    row(census.count(FileType.BLOCK_DEVICE), "block device", "block devices", "");
    row(census.count(FileType.FIFO), "FIFO", "FIFOs", "");
    row(census.count(FileType.SOCKET), "socket", "sockets", "");
    row(
        census.nonContiguous(),
        "non-contiguous file or directory",
        "non-contiguous files and directories",
        share(census.nonContiguous(), stats.inodesUsed()));
  }

  private void row(long count, String one, String many, String remark) {
    out.println(padLeft(grouped(count), COLUMN) + " " + (count == 1 ? one : many) + remark);
  }

  private static String share(long part, long whole) {
    double percent = 100.0 * (double) part / (double) Math.max(1, whole);
    return String.format(Locale.ROOT, " (%.2f%% of %s)", percent, grouped(whole));
  }

  private void writeTimes(Stats stats) {
    Duration cpu = ProcessHandle.current().info().totalCpuDuration().orElse(Duration.ZERO);
    String check =
        stats.elapsed().isZero()
            ? ""
            : " The last check took "
                + seconds(stats.elapsed().toNanos())
                + " s, and read "
                + Size.format(stats.bytesRead())
                + ".";
    out.println(
        ("Time: " + seconds(System.nanoTime() - start) + " s after start-up, and ")
            + (seconds(cpu.toNanos()) + " s of CPU in all." + check));
  }
}
