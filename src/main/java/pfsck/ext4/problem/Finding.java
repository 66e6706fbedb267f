package pfsck.ext4.problem;

import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One problem at one place. {@code inode}, {@code block} and {@code group} are {@link #NONE} where
 * they do not apply.
 *
 * @param values the numbers that the problem's message refers to
 * @param name the directory entry or attribute concerned, inside {@code inode}
 * @param path where {@code inode} is, or the entry if that is what is wrong, from the root of the
 *     file system
 */
public record Finding(
    Problem problem,
    long inode,
    long block,
    long group,
    List<Long> values,
    @Nullable Name name,
    @Nullable Name path)
    implements Comparable<Finding> {
  public static final long NONE = -1;

  /** The nouns of messages that lose their plural after a count of one. */
  private static final List<String> COUNTED_NOUNS =
      List.of("block", "byte", "inode", "level", "link", "user");

  public static Finding of(Problem problem, long inode, long block, long group, long... values) {
    return new Finding(
        problem, inode, block, group, Arrays.stream(values).boxed().toList(), null, null);
  }

  public Finding named(Name entry) {
    return new Finding(problem, inode, block, group, values, entry, path);
  }

  /** This finding with the path of its inode known. */
  public Finding at(Name location) {
    Name full = name != null && isOfEntry() ? location.resolve(name) : location;
    return new Finding(problem, inode, block, group, values, name, full);
  }

  /** Whether the path, if there is one, ends in the entry's name. */
  public boolean isOfEntry() {
    return name != null && problem.text().message().contains("{entry}");
  }

  public long value(int index) {
    return values.get(index);
  }

  /** The catalogue's message with this finding's values. Printable: names are escaped. */
  public String message() {
    String template = problem.text().message();
    StringBuilder out = new StringBuilder();
    int from = 0;
    for (int open = template.indexOf('{'); open >= 0; open = template.indexOf('{', from)) {
      int close = template.indexOf('}', open);
      String value = field(template.substring(open + 1, close));
      out.append(template, from, open).append(value);
      from = close + 1;
      for (String noun : COUNTED_NOUNS) {
        if (value.equals("1") && template.startsWith(" " + noun + "s", from)) {
          out.append(' ').append(noun);
          from += noun.length() + 2;
        }
      }
    }
    return out.append(template, from, template.length()).toString();
  }

  private String field(String key) {
    return switch (key) {
      case "inode" -> path == null ? "inode " + inode : path + " (inode " + inode + ")";
      case "entry" ->
          path == null ? "entry \"" + name + "\" of directory inode " + inode : "entry " + path;
      case "block" -> Long.toUnsignedString(block);
      case "group" -> Long.toString(group);
      case "name" -> "\"" + name + "\"";
      default -> {
        long value = value(key.charAt(0) - '0');
        if (key.endsWith(":t")) {
          yield value == 0 ? "an unknown time" : Instant.ofEpochSecond(value).toString();
        }
        if (key.endsWith(":x")) {
          yield "0x" + Long.toHexString(value);
        }
        yield key.endsWith(":o") ? "0" + Long.toOctalString(value) : Long.toUnsignedString(value);
      }
    };
  }

  /** Report order: by place, then by code and values. It does not depend on who found what. */
  @Override
  public int compareTo(Finding other) {
    int order = Long.compare(inode, other.inode);
    order = order != 0 ? order : Long.compare(group, other.group);
    order = order != 0 ? order : Long.compare(block, other.block);
    order = order != 0 ? order : problem.name().compareTo(other.problem.name());
    order = order != 0 ? order : Integer.compare(values.size(), other.values.size());
    for (int i = 0; order == 0 && i < values.size(); i++) {
      order = Long.compare(value(i), other.value(i));
    }
    return order != 0 ? order : String.valueOf(name).compareTo(String.valueOf(other.name));
  }
}
