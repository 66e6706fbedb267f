package pfsck.base.host;

import java.io.File;
import java.io.IOException;
import java.util.BitSet;
import java.util.Map;
import java.util.function.Predicate;
import jnr.ffi.LibraryLoader;
import jnr.ffi.annotations.In;
import jnr.ffi.types.size_t;

/** The priority and the place of this process's threads, set through jnr-ffi. Thread-safe. */
public final class Threads {
  /** The calls in the C library. Public only so that JNR can implement it. */
  public interface Calls {
    int setScheduler(int thread, int policy, @In int[] priority);

    int setAffinity(int thread, @size_t long size, @In long[] mask);

    long syscall(long number, long which, long who, long priority);
  }

  /** A CPU policy and an I/O class. */
  public enum Priority {
    NORMAL(0, 0),
    /** SCHED_IDLE and the idle I/O class. Leaving it again needs CAP_SYS_NICE. */
    IDLE(5, 3);

    private final int policy;
    private final int ioClass;

    Priority(int policy, int ioClass) {
      this.policy = policy;
      this.ioClass = ioClass;
    }
  }

  private static final int CALLING_THREAD = 0;
  private static final int IOPRIO_WHO_THREAD = 1;
  private static final int IOPRIO_CLASS_SHIFT = 13;

  /** The C library has no wrapper for ioprio_set, whose number differs by architecture. */
  private static final Map<String, Integer> IOPRIO_SET =
      Map.of(
          "amd64",
          251,
          "i386",
          289,
          "aarch64",
          30,
          "riscv64",
          30,
          "loongarch64",
          30,
          "arm",
          314,
          "ppc64",
          273,
          "ppc64le",
          273,
          "s390x",
          282);

  private final Calls calls =
      LibraryLoader.create(Calls.class)
          .map("setScheduler", "sched_setscheduler")
          .map("setAffinity", "sched_setaffinity")
          .failImmediately()
          .load("c");

  /** Loads the native code, or throws a LinkageError. */
  public Threads() {}

  /** Sets the calling thread's priority, and says whether the kernel allowed it. */
  public boolean set(Priority priority) {
    return set(CALLING_THREAD, priority);
  }

  /**
   * Sets the priority of each thread whose name, cut to 15 bytes by the kernel, passes the test.
   * Says whether the kernel allowed them all.
   */
  public boolean set(Predicate<String> named, Priority priority) {
    File[] tasks = new File("/proc/self/task").listFiles();
    boolean allowed = true;
    for (File task : tasks == null ? new File[0] : tasks) {
      if (named.test(name(task))) {
        allowed &= set(Integer.parseInt(task.getName()), priority) || !task.exists();
      }
    }
    return allowed;
  }

  private boolean set(int thread, Priority priority) {
    Integer number = IOPRIO_SET.get(System.getProperty("os.arch"));
    if (number != null) {
      calls.syscall(
          number, IOPRIO_WHO_THREAD, thread, (long) priority.ioClass << IOPRIO_CLASS_SHIFT);
    }
    return calls.setScheduler(thread, priority.policy, new int[1]) == 0;
  }

  private static String name(File task) {
    try {
      return Topology.text(task.toPath().resolve("comm")).strip();
    } catch (IOException e) {
      return ""; // The thread has ended.
    }
  }

  /** Lets the calling thread run on these CPUs only, and says whether the kernel allowed it. */
  public boolean confine(BitSet cpus) {
    long[] mask = cpus.toLongArray();
    return calls.setAffinity(CALLING_THREAD, (long) mask.length * Long.BYTES, mask) == 0;
  }
}
