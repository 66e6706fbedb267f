package pfsck.base.host;

import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import org.jspecify.annotations.Nullable;
import pfsck.base.host.Threads.Priority;
import pfsck.base.scheduler.Load;
import pfsck.base.scheduler.Machine;
import pfsck.base.scheduler.Mode;
import pfsck.base.scheduler.Schedule;

/**
 * Joins the scheduler to the host. Native code is loaded only for idle priority or for placement on
 * sockets, and then at once, so that none of that time falls within a snapshot's life.
 *
 * <p>The JVM's compiler threads are made idle with the workers, since they work for them. The
 * collector's thread is not: every thread waits for it, the one that must remove the snapshot too,
 * and the passes give it next to nothing to do.
 */
public final class ThisMachine implements Machine {
  private final Topology topology;
  private final Threads threads;
  private final List<Integer> sockets = new ArrayList<>();

  /** Null unless the workers are to be idle. */
  private final @Nullable CpuMeter meter;

  private ThisMachine(Topology topology, Threads threads, boolean placed, boolean idle) {
    this.topology = topology;
    this.threads = threads;
    this.meter = idle ? new CpuMeter(topology) : null;
    for (BitSet socket : placed ? topology.sockets() : List.<BitSet>of()) {
      sockets.add(socket.cardinality());
    }
  }

  /** The schedule as it runs on this host. What the host does not allow is a warning. */
  public static Schedule run(Schedule schedule, PrintWriter err) {
    return run(schedule, Topology.read(), err);
  }

  public static Schedule run(Schedule schedule, Topology topology, PrintWriter err) {
    boolean idle = schedule.mode() == Mode.RSCHED;
    boolean placed = topology.sockets().size() > 1 && schedule.threads() > 1;
    if (!idle && !placed) {
      return schedule;
    }
    try {
      Threads threads = new Threads();
      if (idle && !threads.set(ThisMachine::isCompiler, Priority.IDLE)) {
        err.println("pfsck: warning: SCHED_IDLE is not allowed here; running at normal priority");
      }
      return schedule.on(new ThisMachine(topology, threads, placed, idle));
    } catch (LinkageError e) {
      if (idle) {
        err.println("pfsck: warning: cannot load native code; running at normal priority");
      }
      return schedule;
    }
  }

  private static boolean isCompiler(String thread) {
    return thread.startsWith("C1 Compiler") || thread.startsWith("C2 Compiler");
  }

  private static boolean isIdleWhileWorking(String thread) {
    return isCompiler(thread) || thread.startsWith("pfsck-work") || thread.startsWith("pfsck-read");
  }

  @Override
  public void prepareWorker() {
    if (meter != null) {
      threads.set(Priority.IDLE);
      threads.set(ThisMachine::isCompiler, Priority.IDLE);
    }
  }

  @Override
  public void hurryWorkers() {
    if (meter != null) {
      threads.set(ThisMachine::isIdleWhileWorking, Priority.NORMAL);
    }
  }

  @Override
  public @Nullable Load load() {
    CpuMeter.Use use = meter == null ? null : meter.sinceLastCall();
    return use == null ? null : new Load(use.idle(), use.ours(), use.others());
  }

  @Override
  public List<Integer> sockets() {
    return sockets;
  }

  @Override
  public void moveTo(int socket) {
    threads.confine(socket == ANY_SOCKET ? topology.usable() : topology.sockets().get(socket));
  }
}
