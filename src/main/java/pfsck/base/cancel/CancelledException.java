package pfsck.base.cancel;

/** Unwinds work that a {@link Cancellation} has stopped. Whoever cancelled it knows why. */
public final class CancelledException extends RuntimeException {
  private static final long serialVersionUID = 1;

  public CancelledException() {
    super("cancelled");
  }
}
