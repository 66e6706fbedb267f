package pfsck.ext4.problem;

import com.google.errorprone.annotations.Immutable;
import java.util.Locale;

/**
 * One entry of the {@link Catalogue}. Each part of the format has an enum of them. A constant's
 * name is its code, which scripts rely on: never rename or remove one.
 */
public interface Problem {
  /**
   * What the catalogue says about a problem.
   *
   * @param message the text of a finding, in which {@code {inode}}, {@code {entry}}, {@code
   *     {block}}, {@code {group}} and {@code {name}} stand for its place, and {@code {0}}, {@code
   *     {1:x}} (hexadecimal), {@code {2:o}} (octal) or {@code {3:t}} (a time) for its values
   * @param meaning the rule that was broken, for {@code pfsck explain}
   */
  @Immutable
  record Text(Risk risk, String message, String meaning) {}

  String name();

  Text text();

  default String code() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }

  default Severity severity() {
    return text().risk().severity();
  }
}
