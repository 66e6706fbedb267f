package pfsck.base.io;

import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;
import pfsck.base.cancel.Cancellation;

/**
 * The threads that keep several reads in flight for all who read a device. Thread-safe.
 *
 * <p>A thread is started, when one is first missed, by the worker that needs it. So it inherits
 * that worker's CPU and I/O priority, and a check of cached data starts none.
 */
public final class Readers implements AutoCloseable {

  /** The first readaheads get the large ring; with more of them, each needs less in flight. */
  private static final int LARGE_RINGS = 8;

  private final Device device;
  private final Cancellation cancellation;
  private final ReadOrder order;
  private final AtomicInteger rings = new AtomicInteger();
  private final Queue<Request> queue = new ArrayDeque<>();
  private int threads;
  private int sleeping;
  private boolean closed;

  public Readers(Device device, Cancellation cancellation) {
    this(device, cancellation, ReadOrder.SOLID);
  }

  public Readers(Device device, Cancellation cancellation, ReadOrder order) {
    this.order = order;
    this.device = device;
    this.cancellation = cancellation;
  }

  Device device() {
    return device;
  }

  public ReadOrder order() {
    return order;
  }

  public Cancellation cancellation() {
    return cancellation;
  }

  /** How many bytes one more readahead may have in flight. */
  int grantRing() {
    return (rings.getAndIncrement() < LARGE_RINGS ? 8 : 2) * Readahead.MAX_LENGTH;
  }

  synchronized void submit(Request request) {
    queue.add(request);
    if (sleeping > 0) {
      sleeping--;
      notify();
    } else if (threads < order.depth() && !closed) {
      Thread thread = new Thread(this::serve, "pfsck-read-" + threads++);
      thread.setDaemon(true);
      thread.start();
    }
  }

  private void serve() {
    for (Request request = take(); request != null; request = take()) {
      request.attempt(device);
    }
  }

  private synchronized @Nullable Request take() {
    try {
      while (queue.isEmpty() && !closed) {
        sleeping++;
        wait();
      }
    } catch (InterruptedException e) {
      return null; // A request that nobody takes is read by its owner.
    }
    return closed ? null : queue.remove();
  }

  /** Ends the threads once their reads return. The device stays open. */
  @Override
  public synchronized void close() {
    closed = true;
    notifyAll();
  }
}
