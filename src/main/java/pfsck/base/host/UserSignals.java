package pfsck.base.host;

import java.lang.reflect.Proxy;

/**
 * SIGUSR1 and SIGUSR2. It goes through sun.misc.Signal, which runs a handler on an ordinary thread,
 * and by reflection, since javac warns of that class.
 */
public final class UserSignals {
  private UserSignals() {}

  /** Runs an action for each. On a JVM that cannot, the launcher has left them ignored. */
  public static void handle(Runnable first, Runnable second) {
    handle("USR1", first);
    // Java uses SIGUSR2 itself, unless the launcher has given it another signal.
    if (System.getenv("_JAVA_SR_SIGNUM") != null) {
      handle("USR2", second);
    }
  }

  private static void handle(String name, Runnable action) {
    try {
      Class<?> signal = Class.forName("sun.misc.Signal");
      Class<?> handler = Class.forName("sun.misc.SignalHandler");
      Object proxy =
          Proxy.newProxyInstance(
              UserSignals.class.getClassLoader(),
              new Class<?>[] {handler},
              (self, method, arguments) -> {
                action.run();
                return null;
              });
      signal
          .getMethod("handle", signal, handler)
          .invoke(null, signal.getConstructor(String.class).newInstance(name), proxy);
    } catch (ReflectiveOperationException unavailable) {
      // Only the switching of progress is lost.
    }
  }
}
