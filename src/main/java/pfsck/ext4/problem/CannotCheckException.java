package pfsck.ext4.problem;

import java.io.IOException;

/** The check cannot reach a verdict. The message is one line: the reason, then the remedy. */
public final class CannotCheckException extends IOException {
  private static final long serialVersionUID = 1;

  public CannotCheckException(String reasonWithRemedy) {
    super(reasonWithRemedy);
  }
}
