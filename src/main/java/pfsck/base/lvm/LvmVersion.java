package pfsck.base.lvm;

import java.io.IOException;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import pfsck.base.host.Command;

/** A release of lvm2, such as 2.03.16. */
record LvmVersion(int major, int minor, int patch) {
  private static final Pattern PRINTED =
      Pattern.compile("LVM version:\\s*(\\d{1,4})\\.(\\d{1,4})\\.(\\d{1,4})");
  private static final Comparator<LvmVersion> ORDER =
      Comparator.comparingInt(LvmVersion::major)
          .thenComparingInt(LvmVersion::minor)
          .thenComparingInt(LvmVersion::patch);

  /** Needs no root: without it, LVM prints its version and then fails to ask for the kernel's. */
  static LvmVersion installed() throws IOException {
    return parse(Command.of(Duration.ofMinutes(1), List.of("lvm", "version")).run().out());
  }

  static LvmVersion parse(String output) throws IOException {
    Matcher match = PRINTED.matcher(output);
    if (!match.find()) {
      throw new IOException("lvm version does not print a version");
    }
    return new LvmVersion(
        Integer.parseInt(match.group(1)),
        Integer.parseInt(match.group(2)),
        Integer.parseInt(match.group(3)));
  }

  boolean isBefore(LvmVersion other) {
    return ORDER.compare(this, other) < 0;
  }

  @Override
  public String toString() {
    return String.format(Locale.ROOT, "%d.%02d.%02d", major, minor, patch);
  }
}
