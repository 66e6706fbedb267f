package pfsck.check.state;

import java.util.Comparator;
import pfsck.ext4.format.DirectoryEntry;
import pfsck.ext4.problem.Finding;
import pfsck.ext4.problem.Name;
import pfsck.ext4.problem.Problem;

/**
 * A copy of one directory entry and its place, made only when something is wrong.
 *
 * @param block {@link Finding#NONE} in an inline directory
 * @param offset from the start of the block, or of the inode
 */
public record NamedEntry(long directory, long block, int offset, long target, Name name) {
  private static final Comparator<NamedEntry> ORDER =
      Comparator.comparingLong(NamedEntry::directory)
          .thenComparingLong(NamedEntry::block)
          .thenComparingInt(NamedEntry::offset);

  public NamedEntry(long directory, long block, int base, DirectoryEntry entry) {
    this(directory, block, entry.offset() - base, entry.inode(), new Name(entry.name()));
  }

  /** The one that comes first on disk, so that the choice does not depend on the workers. */
  public static NamedEntry first(NamedEntry one, NamedEntry other) {
    return ORDER.compare(one, other) <= 0 ? one : other;
  }

  public static NamedEntry last(NamedEntry one, NamedEntry other) {
    return ORDER.compare(one, other) <= 0 ? other : one;
  }

  /** A finding whose values are the inode named, the offset, and then {@code more}. */
  public Finding finding(Problem problem, long... more) {
    long[] values = new long[2 + more.length];
    values[0] = target;
    values[1] = offset;
    System.arraycopy(more, 0, values, 2, more.length);
    return Finding.of(problem, directory, block, Finding.NONE, values).named(name);
  }
}
