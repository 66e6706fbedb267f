package pfsck.base.scheduler;

import java.util.List;

/** How a {@link Budget} is shared and placed, as pure functions. */
final class Policy {
  private Policy() {}

  /**
   * Shares the budget among passes in proportion to their outstanding work, {@code q·n·w}. Each
   * pass that has work gets a thread first, if there are enough, so that the pipeline flows. With
   * no work anywhere, nothing is given out.
   */
  static int[] threads(int budget, double[] work) {
    double total = 0;
    int waiting = 0;
    for (double outstanding : work) {
      total += outstanding;
      waiting += outstanding > 0 ? 1 : 0;
    }
    int[] threads = new int[work.length];
    int left = waiting == 0 ? 0 : budget;
    for (int i = 0; i < work.length && budget >= waiting; i++) {
      threads[i] = work[i] > 0 ? 1 : 0;
      left -= threads[i];
    }
    for (; left > 0; left--) {
      int neediest = 0;
      double most = Double.NEGATIVE_INFINITY;
      for (int i = 0; i < work.length; i++) {
        double owed = budget * work[i] / total - threads[i];
        if (work[i] > 0 && owed > most) {
          most = owed;
          neediest = i;
        }
      }
      threads[neediest]++;
    }
    return threads;
  }

  /**
   * The socket of each pass: the first with room for all its threads, or {@link Machine#ANY_SOCKET}
   * where none has. Taking the first keeps a pass where it is as its pool grows and shrinks.
   */
  static int[] sockets(int[] threads, List<Integer> cpus) {
    int[] taken = new int[cpus.size()];
    int[] sockets = new int[threads.length];
    for (int pass = 0; pass < threads.length; pass++) {
      sockets[pass] = Machine.ANY_SOCKET;
      for (int socket = 0; socket < taken.length && taken.length > 1; socket++) {
        if (taken[socket] + threads[pass] <= cpus.get(socket)) {
          taken[socket] += threads[pass];
          sockets[pass] = socket;
          break;
        }
      }
    }
    return sockets;
  }
}
