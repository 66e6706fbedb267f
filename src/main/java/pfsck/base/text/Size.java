package pfsck.base.text;

import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.Locale;

/** Sizes as LVM reads them, and as people do. */
public final class Size {
  private static final String PREFIXES = "KMGTPE";

  private Size() {}

  /**
   * The bytes in {@code 32K}, {@code 8m}, {@code 1.5GiB} and the like. As in LVM, units are powers
   * of 1024 in either case, {@code B} is bytes, {@code S} is sectors, and a bare number is MiB.
   *
   * @throws IllegalArgumentException with a line for the user
   */
  public static long parse(String text) {
    int digits = 0;
    while (digits < text.length() && "0123456789.".indexOf(text.charAt(digits)) >= 0) {
      digits++;
    }
    try {
      return new BigDecimal(text.substring(0, digits))
          .multiply(BigDecimal.valueOf(unit(text.substring(digits).toUpperCase(Locale.ROOT))))
          .setScale(0, RoundingMode.CEILING)
          .longValueExact();
    } catch (NumberFormatException e) {
      throw new IllegalArgumentException(
          "'" + text + "' is not a size; give a number and a unit, such as 32K, 8m or 1GiB", e);
    } catch (ArithmeticException e) {
      throw new IllegalArgumentException("'" + text + "' is too large a size", e);
    }
  }

  private static long unit(String suffix) {
    return switch (suffix) {
      case "" -> 1 << 20;
      case "B" -> 1;
      case "S" -> 512;
      default -> {
        int power = PREFIXES.indexOf(suffix.charAt(0)) + 1;
        String rest = suffix.substring(1);
        if (power == 0 || !(rest.isEmpty() || rest.equals("B") || rest.equals("IB"))) {
          throw new NumberFormatException(suffix);
        }
        yield 1L << (10 * power);
      }
    };
  }

  /** Such as {@code 512 B}, {@code 32 KiB} or {@code 1.5 GiB}, to one decimal at most. */
  public static String format(long bytes) {
    double value = (double) bytes;
    int power = 0;
    for (; value >= 1023.95; power++) {
      value /= 1024;
    }
    long tenths = Math.round(value * 10);
    String number = tenths / 10 + (tenths % 10 == 0 ? "" : "." + tenths % 10);
    return number + (power == 0 ? " B" : " " + PREFIXES.charAt(power - 1) + "iB");
  }
}
