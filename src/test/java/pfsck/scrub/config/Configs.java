package pfsck.scrub.config;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import pfsck.testing.Scratch;

/** Configurations read from text, whatever this machine has in /etc. */
public final class Configs {
  private Configs() {}

  public static Config of(String text) {
    return of(text.getBytes(StandardCharsets.UTF_8), "");
  }

  static Config of(byte[] ours, String e2scrubs) {
    try {
      return Config.load(
          Scratch.file(ours), true, Scratch.file(e2scrubs.getBytes(StandardCharsets.UTF_8)));
    } catch (IOException e) {
      throw new UncheckedIOException(e.getMessage(), e);
    }
  }
}
