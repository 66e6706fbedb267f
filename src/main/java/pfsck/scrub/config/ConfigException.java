package pfsck.scrub.config;

import java.io.IOException;

/** A configuration that cannot be used. The message gives the file, the line and the cause. */
public final class ConfigException extends IOException {
  private static final long serialVersionUID = 1;

  ConfigException(String message, Throwable cause) {
    super(message, cause);
  }
}
