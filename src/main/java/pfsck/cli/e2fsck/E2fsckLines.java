package pfsck.cli.e2fsck;

import java.util.Locale;
import pfsck.check.report.Stats;
import pfsck.ext4.format.Superblock;
import pfsck.ext4.format.Superblock.Field;

/** The lines of e2fsck that other programs parse, and which therefore keep its form. */
public final class E2fsckLines {
  /** Readers of the progress lines take each of the five passes to end at this share. */
  private static final double[] PASS_ENDS = {0, 0.70, 0.90, 0.92, 0.95, 1};

  private static final int STEPS = 1000;
  private static final int BAR_WIDTH = 40;

  private E2fsckLines() {}

  /** Readers split these lines at spaces and colons, so a name may have neither. */
  public static String word(String name) {
    return name.replaceAll("[\\s:]", "_");
  }

  /** The summary of a file system that was not checked, from the superblock's own counts. */
  public static String skipped(String name, Superblock superblock) {
    long inodes = superblock.get(Field.INODES);
    long blocks = superblock.get(Field.BLOCKS);
    return String.format(
        Locale.ROOT,
        "%s: clean, %d/%d files, %d/%d blocks",
        name,
        Math.max(0, inodes - superblock.get(Field.FREE_INODES)),
        inodes,
        Math.max(0, blocks - superblock.get(Field.FREE_BLOCKS)),
        blocks);
  }

  /** The summary that ends a check. */
  public static String checked(String name, Stats stats, long nonContiguous) {
    return String.format(
        Locale.ROOT,
        "%s: %d/%d files (%.1f%% non-contiguous), %d/%d blocks",
        name,
        stats.inodesUsed(),
        stats.inodes(),
        100.0 * (double) nonContiguous / (double) Math.max(1, stats.inodesUsed()),
        stats.blocksUsed(),
        stats.blocks());
  }

  /**
   * The lines {@code PASS DONE TOTAL NAME} that lead from one share of the work to another. pfsck's
   * passes overlap, so the share is spread over five, and each that it goes past gets its end.
   */
  public static String progress(String name, double from, double to) {
    StringBuilder lines = new StringBuilder();
    for (int pass = 1; pass < PASS_ENDS.length; pass++) {
      double start = PASS_ENDS[pass - 1];
      double end = PASS_ENDS[pass];
      if (from < end && (to > start || pass == 1)) {
        long done = Math.round((Math.min(to, end) - start) / (end - start) * STEPS);
        lines.append(pass + " " + done + " " + STEPS + " " + word(name) + "\n");
      }
    }
    return lines.toString();
  }

  /** The bar of {@code -C 0}. GParted finds it by ": |", and reads the number before "%". */
  public static String bar(String name, double share) {
    int filled = (int) (share * BAR_WIDTH);
    return String.format(
        Locale.ROOT,
        "%s: |%s%s| %5.1f%%   \r",
        name,
        "=".repeat(filled),
        " ".repeat(BAR_WIDTH - filled),
        100 * share);
  }
}
