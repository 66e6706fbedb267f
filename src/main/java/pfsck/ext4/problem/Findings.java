package pfsck.ext4.problem;

import static pfsck.ext4.problem.Finding.NONE;

import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * Collects findings in bounded memory. Of each problem it counts all and keeps the first few in
 * report order, so what is kept does not depend on which worker found what. Not thread-safe: each
 * worker has its own, and they are merged at the end.
 */
public final class Findings {
  private static final class Tally {
    private final PriorityQueue<Finding> kept = new PriorityQueue<>(Collections.reverseOrder());
    private long count;
  }

  private final int limit;
  private final Map<Problem, Tally> tallies = new HashMap<>();
  private long total;
  private long damage;

  /** Keeps at most {@code limit} findings of each problem. */
  public Findings(int limit) {
    this.limit = limit;
  }

  /** Adds a problem of the file system as a whole. */
  public void add(Problem problem, long... values) {
    add(Finding.of(problem, NONE, NONE, NONE, values));
  }

  public void add(Finding finding) {
    Tally tally = tally(finding.problem());
    tally.count++;
    total++;
    damage += finding.problem().severity() == Severity.NOTE ? 0 : 1;
    keep(tally, finding);
  }

  public void inGroup(Problem problem, long group, long... values) {
    add(Finding.of(problem, NONE, NONE, group, values));
  }

  public void inInode(Problem problem, long inode, long... values) {
    add(Finding.of(problem, inode, NONE, NONE, values));
  }

  /** Adds a problem in a block, which belongs to {@code inode} unless that is NONE. */
  public void inBlock(Problem problem, long inode, long block, long... values) {
    add(Finding.of(problem, inode, block, NONE, values));
  }

  /** Adds a problem, with both values, if a stored checksum is not the computed one. */
  public void compare(Problem problem, long inode, long block, int stored, int computed) {
    if (stored != computed) {
      inBlock(
          problem, inode, block, Integer.toUnsignedLong(stored), Integer.toUnsignedLong(computed));
    }
  }

  public void addAll(Findings other) {
    total += other.total;
    damage += other.damage;
    for (Map.Entry<Problem, Tally> entry : other.tallies.entrySet()) {
      Tally tally = tally(entry.getKey());
      tally.count += entry.getValue().count;
      for (Finding finding : entry.getValue().kept) {
        keep(tally, finding);
      }
    }
  }

  /** How many findings were added, kept or not. */
  public long total() {
    return total;
  }

  /** How many of them were more than notes. */
  public long damage() {
    return damage;
  }

  public boolean has(Problem problem) {
    return tallies.containsKey(problem);
  }

  /** The kept findings in report order. */
  public List<Finding> sorted() {
    List<Finding> all = new ArrayList<>();
    for (Tally tally : tallies.values()) {
      all.addAll(tally.kept);
    }
    Collections.sort(all);
    return all;
  }

  /** How often each problem was found, ordered by code. */
  public SortedMap<Problem, Long> counts() {
    // Comparator.comparing cannot be kept in the class archive, and would be generated on each run.
    SortedMap<Problem, Long> counts = new TreeMap<>((a, b) -> a.code().compareTo(b.code()));
    for (Map.Entry<Problem, Tally> entry : tallies.entrySet()) {
      counts.put(entry.getKey(), entry.getValue().count);
    }
    return counts;
  }

  private Tally tally(Problem problem) {
    return tallies.computeIfAbsent(problem, unused -> new Tally());
  }

  private void keep(Tally tally, Finding finding) {
    tally.kept.add(finding);
    if (tally.kept.size() > limit) {
      tally.kept.remove();
    }
  }
}
