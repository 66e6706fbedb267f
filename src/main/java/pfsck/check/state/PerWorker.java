package pfsck.check.state;

import java.util.Collection;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;

/** Gives each worker its own instance of a pass, made when the worker first needs it. */
public final class PerWorker<T> {
  private final Map<WorkerState, T> instances = new ConcurrentHashMap<>();
  private final Function<WorkerState, T> maker;

  public PerWorker(Function<WorkerState, T> maker) {
    this.maker = maker;
  }

  public Collection<T> all() {
    return instances.values();
  }

  public T of(WorkerState worker) {
    return instances.computeIfAbsent(worker, maker);
  }
}
