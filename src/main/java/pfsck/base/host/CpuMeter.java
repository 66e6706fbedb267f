package pfsck.base.host;

import java.io.IOException;
import java.nio.file.Path;
import java.util.BitSet;
import java.util.List;
import org.jspecify.annotations.Nullable;
import oshi.hardware.CentralProcessor.TickType;
import oshi.software.common.os.linux.LinuxCgroupInfo;
import oshi.software.os.CgroupInfo;
import oshi.util.driver.linux.proc.CpuStat;

/** Measures, through OSHI, how the CPUs that this process may use are spent. Not thread-safe. */
public final class CpuMeter {
  /**
   * The cores over an interval.
   *
   * @param idle those that nobody used, and that the cgroup's quota would allow
   * @param ours those that this process used
   * @param others those that others used: in the cgroup, if its quota is the tighter limit
   */
  public record Use(double idle, double ours, double others) {}

  /** Totals since boot, in nanoseconds. */
  private record Reading(long time, long idle, long busy, long ours, long cgroup) {}

  /** /proc counts in hundredths of a second, whatever the kernel's own tick. */
  private static final long NANOS_PER_TICK = 10_000_000;

  /** The place of utime, which stime follows, after the name in /proc/self/stat. */
  private static final int USER_TIME_FIELD = 11;

  private static final List<TickType> BUSY =
      List.of(TickType.USER, TickType.NICE, TickType.SYSTEM, TickType.IRQ, TickType.SOFTIRQ);

  private final Topology topology;
  private final CgroupInfo cgroup = new LinuxCgroupInfo();
  private final double quota;
  private @Nullable Reading last;

  public CpuMeter(Topology topology) {
    this.topology = topology;
    this.quota = (double) cgroup.getCpuQuota() / (double) Math.max(1, cgroup.getCpuPeriod());
    this.last = read();
  }

  /** The use since the last call, or null where the host's load is hidden. */
  public @Nullable Use sinceLastCall() {
    Reading before = last;
    Reading now = read();
    last = now;
    if (before == null || now == null) {
      return null;
    }
    double interval = (double) Math.max(1, now.time() - before.time());
    double idle = (double) (now.idle() - before.idle()) / interval;
    double ours = (double) (now.ours() - before.ours()) / interval;
    double busy = (double) (now.busy() - before.busy()) / interval;
    double inCgroup = (double) (now.cgroup() - before.cgroup()) / interval;
    if (quota > 0 && quota - inCgroup < idle) {
      idle = quota - inCgroup;
      busy = inCgroup;
    }
    return new Use(Math.max(0, idle), ours, Math.max(0, busy - ours));
  }

  private @Nullable Reading read() {
    BitSet online = topology.online();
    long[][] rows = CpuStat.getProcessorCpuLoadTicks(online.cardinality());
    long idle = 0;
    long busy = 0;
    // There is a row for each online CPU, in order.
    for (int row = 0, cpu = online.nextSetBit(0); cpu >= 0; cpu = online.nextSetBit(cpu + 1)) {
      long[] ticks = rows[row++];
      if (topology.usable().get(cpu)) {
        idle += ticks[TickType.IDLE.getIndex()] + ticks[TickType.IOWAIT.getIndex()];
        for (TickType kind : BUSY) {
          busy += ticks[kind.getIndex()];
        }
      }
    }
    if (idle == 0) {
      return null;
    }
    try {
      String stat = Topology.text(Path.of("/proc/self/stat"));
      String[] fields = stat.substring(stat.lastIndexOf(')') + 2).split(" ", -1);
      long ours =
          Long.parseLong(fields[USER_TIME_FIELD]) + Long.parseLong(fields[USER_TIME_FIELD + 1]);
      long inCgroup = quota > 0 ? cgroup.getCpuUsage() : 0;
      return new Reading(
          System.nanoTime(),
          idle * NANOS_PER_TICK,
          busy * NANOS_PER_TICK,
          ours * NANOS_PER_TICK,
          inCgroup);
    } catch (IOException e) {
      return null;
    }
  }
}
