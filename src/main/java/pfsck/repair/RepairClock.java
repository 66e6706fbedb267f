package pfsck.repair;

import java.io.IOException;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import pfsck.ext4.format.Superblock;
import pfsck.ext4.format.Superblock.Field;

/**
 * The time that a repair writes into a file system.
 *
 * @param seconds since 1970
 * @param trusted false for a clock that has evidently never been set, as on a board without a
 *     battery
 */
public record RepairClock(long seconds, boolean trusted) {
  /** The variables by which a build asks for the same bytes from the same input, by precedence. */
  private static final List<String> FIXED_BY =
      List.of("E2FSCK_TIME", "E2FSPROGS_FAKE_TIME", "SOURCE_DATE_EPOCH");

  /** An unset clock starts in 1970 or 2000, or when the board's firmware was built. */
  private static final long EARLIEST_CREDIBLE =
      Instant.parse("2020-01-01T00:00:00Z").getEpochSecond();

  /** The time that the environment fixes, or else the system's. */
  public static RepairClock of(Map<String, String> environment, Instant system) throws IOException {
    for (String name : FIXED_BY) {
      String value = environment.getOrDefault(name, "");
      if (value.matches("\\d{1,12}")) {
        return new RepairClock(Long.parseLong(value), true);
      } else if (value.matches("0[xX]\\p{XDigit}{1,10}")) {
        return new RepairClock(Long.decode(value), true);
      } else if (!value.isEmpty()) {
        throw new IOException(
            name + " must be a number of seconds since 1970, not '" + value + "'");
      }
    }
    return new RepairClock(system.getEpochSecond(), system.getEpochSecond() >= EARLIEST_CREDIBLE);
  }

  /** The time to go by. An unset clock gives way to the latest time that the superblock has. */
  public long timeFor(Superblock superblock) {
    long latest = seconds;
    for (Field field : List.of(Field.MOUNT_TIME, Field.WRITE_TIME, Field.LAST_CHECK)) {
      latest = Math.max(latest, superblock.get(field));
    }
    return trusted ? seconds : latest;
  }
}
