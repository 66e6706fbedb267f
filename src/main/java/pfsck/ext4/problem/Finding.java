package pfsck.ext4.problem;

import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One problem at one place. {@code inode}, {@code block} and {@code group} are {@link #NONE} where
 * they do not apply.
 *
 * @param values its numbers, in the order in which the problem names them; use {@link #get}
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

  /** Whether this finding's problem has a value of this name. */
  public boolean has(Value name) {
    return problem.text().values().contains(name);
  }

  public long get(Value name) {
    int index = problem.text().values().indexOf(name);
    if (index < 0) {
      throw new IllegalArgumentException(problem.code() + " has no value named " + name);
    }
    return values.get(index);
  }

  /** The catalogue's message with this finding's values. Printable: names are escaped. */
  public String message() {
    return FindingText.of(this);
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
      order = Long.compare(values.get(i), other.values.get(i));
    }
    return order != 0 ? order : String.valueOf(name).compareTo(String.valueOf(other.name));
  }
}
