package pfsck.base.scheduler;

import java.util.List;
import org.jspecify.annotations.Nullable;

/** What the scheduler needs from the operating system. The defaults leave everything to it. */
public interface Machine {
  /** Normal priority, no placement and no knowledge of load. */
  Machine PLAIN = new Machine() {};

  /** The socket of a thread that may run on any. */
  int ANY_SOCKET = -1;

  /** Gives the calling thread the workers' priority. Threads that it starts inherit it. */
  default void prepareWorker() {}

  /** The work is over or abandoned: lets starved workers run, so that they can stop. */
  default void hurryWorkers() {}

  /** The load since the last call, or null if it is not known. */
  default @Nullable Load load() {
    return null;
  }

  /** How many usable CPUs each socket has. With fewer than two sockets nothing is placed. */
  default List<Integer> sockets() {
    return List.of();
  }

  /** Confines the calling thread to one of {@link #sockets}, or frees it with ANY_SOCKET. */
  default void moveTo(int socket) {}
}
