package pfsck.ext4.problem;

import com.google.errorprone.annotations.Immutable;
import java.util.List;
import java.util.Locale;

/**
 * One entry of the {@link Catalogue}. Each part of the format has an enum of them. A constant's
 * name is its code, which scripts rely on: never rename or remove one.
 */
public interface Problem {
  /**
   * What the catalogue says about a problem.
   *
   * @param message the text of a finding, as a template for {@link FindingText}
   * @param meaning what is wrong and why it matters, for {@code pfsck explain}
   * @param values the names of a finding's numbers, in the order in which a rule gives them
   */
  @Immutable
  @SuppressWarnings("Immutable") // The list comes from List.of.
  record Text(Risk risk, String message, String meaning, List<Value> values) {}

  String name();

  Text text();

  default String code() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }

  default Severity severity() {
    return text().risk().severity();
  }
}
