package pfsck.ext4.problem;

import java.time.Instant;
import java.util.Locale;
import pfsck.ext4.format.Superblock;

/**
 * Fills a problem's message with one finding's place and values.
 *
 * <p>{@code {inode}}, {@code {entry}}, {@code {block}}, {@code {group}} and {@code {name}} stand
 * for the place. A {@link Value} in lower case stands for that number, and may be followed by a
 * form: {@code :x} hexadecimal, {@code :o} octal, {@code :t} a time, {@code :s} the name of the
 * superblock's field at that offset, or {@code :zero|one|two} for words to choose from. {@code [s]}
 * and {@code [is|are]} follow the number before them. A message may have two wordings, parted by
 * {@code ||}: the first is for a {@code {count}} of 0.
 */
final class FindingText {
  private static final String OR = " || ";

  private final Finding finding;
  private final StringBuilder out = new StringBuilder();
  private boolean singular;

  private FindingText(Finding finding) {
    this.finding = finding;
  }

  static String of(Finding finding) {
    String message = finding.problem().text().message();
    int parting = message.indexOf(OR);
    if (parting >= 0) {
      boolean none = finding.get(Value.COUNT) == 0;
      message = none ? message.substring(0, parting) : message.substring(parting + OR.length());
    }
    return new FindingText(finding).fill(message);
  }

  private String fill(String template) {
    for (int at = 0; at < template.length(); at++) {
      char letter = template.charAt(at);
      if (letter == '{' || letter == '[') {
        int close = template.indexOf(letter == '{' ? '}' : ']', at);
        String inside = template.substring(at + 1, close);
        out.append(letter == '{' ? field(inside) : agreeing(inside));
        at = close;
      } else {
        out.append(letter);
      }
    }
    return out.toString();
  }

  private String agreeing(String forms) {
    int bar = forms.indexOf('|');
    return singular ? forms.substring(0, Math.max(0, bar)) : forms.substring(bar + 1);
  }

  private String field(String key) {
    Name path = finding.path();
    long inode = finding.inode();
    String name = "\"" + finding.name() + "\"";
    return switch (key) {
      case "inode" -> path == null ? "inode " + inode : path + " (inode " + inode + ")";
      case "entry" -> "entry " + (path == null ? name + " of directory inode " + inode : path);
      case "block" -> Long.toUnsignedString(finding.block());
      case "group" -> Long.toString(finding.group());
      case "name" -> name;
      default -> value(key);
    };
  }

  private String value(String key) {
    int colon = key.indexOf(':');
    String name = colon < 0 ? key : key.substring(0, colon);
    long value = finding.get(Value.valueOf(name.toUpperCase(Locale.ROOT)));
    singular = value == 1;
    String form = colon < 0 ? "" : key.substring(colon + 1);
    return switch (form) {
      case "" -> Long.toUnsignedString(value);
      case "x" -> "0x" + Long.toHexString(value);
      case "o" -> "0" + Long.toOctalString(value);
      case "t" -> value == 0 ? "an unknown time" : Instant.ofEpochSecond(value).toString();
      case "s" -> Superblock.Field.at(value).kernelName();
      default -> choose(form.split("\\|", -1), value);
    };
  }

  private static String choose(String[] words, long value) {
    return value >= 0 && value < words.length ? words[(int) value] : Long.toUnsignedString(value);
  }
}
