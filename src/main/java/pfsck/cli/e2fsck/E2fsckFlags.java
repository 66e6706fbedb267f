package pfsck.cli.e2fsck;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;

/**
 * The flags of e2fsck that check and repair both take. Each works, is harmless to ignore, or is
 * refused by name with what to use instead.
 */
public final class E2fsckFlags {
  /** These tune e2fsck's own use of memory, or ask for what pfsck does or leaves out anyway. */
  private static final Set<String> HARMLESS =
      Set.of(
          "ea_ver=2",
          "fixes_only",
          "inode_count_fullmap",
          "no_inode_count_fullmap",
          "no_optimize_extents",
          "optimize_extents");

  private static final String OTHER_TOOL = "run the e2fsck of e2fsprogs for this";
  private static final String REDIRECT = "redirect the output, or use --json";
  private static final Map<String, String> REFUSED =
      Map.of(
          "ea_ver",
          "pfsck reads only version 2 of attribute blocks; " + OTHER_TOOL,
          "fragcheck",
          "-v counts the fragmented files, and e4defrag -c or filefrag lists them",
          "bmap2extent",
          "convert files with chattr +e, or " + OTHER_TOOL,
          "unshare_blocks",
          OTHER_TOOL,
          "check_encoding",
          "pfsck checks the encoding only in strict mode; " + OTHER_TOOL,
          "log_filename",
          REDIRECT,
          "problem_log",
          REDIRECT);

  @Option(
      names = {"-v", "--verbose"},
      description = "Also show how many files of each type there are, and the space in use.")
  public boolean verbose;

  @Option(names = "-t", description = "Also show the time taken; twice, the time of each pass.")
  boolean[] times = new boolean[0];

  @Option(
      names = {"-C", "--progress"},
      paramLabel = "FD",
      description = "Write progress to this descriptor as e2fsck does; 0 draws a bar.")
  public @Nullable Integer progress;

  @Option(
      names = "-D",
      description = "In a repair, also pack and index the directories. Implies -f.")
  public boolean compact;

  @Option(
      names = "-E",
      paramLabel = "OPTION",
      split = ",",
      description =
          "In a repair: journal_only replays the journal and checks nothing; discard discards the"
              + " free blocks, which an undo cannot bring back, and implies -f.")
  List<String> extended = new ArrayList<>();

  @Option(names = "-N", hidden = true)
  public @Nullable String name;

  @Option(
      names = {"-d", "-F", "-k", "-r"},
      hidden = true)
  boolean ignored;

  @Option(
      names = {"-I", "-P"},
      hidden = true)
  int ignoredSize;

  @Option(names = "-c", hidden = true)
  boolean scan;

  @Option(
      names = {"-l", "-L"},
      hidden = true)
  @Nullable String badBlocks;

  /** 0 for no times, 1 for the total, and more for each pass's too. */
  public int timeDetail() {
    return times.length;
  }

  public boolean journalOnly() {
    return extended.contains("journal_only");
  }

  public boolean discards() {
    return extended.lastIndexOf("discard") > extended.lastIndexOf("nodiscard");
  }

  /** Refuses what pfsck does not do. */
  public void requireSupported(CommandLine command) {
    String refusal = null;
    if (scan) {
      refusal = "-c is not supported: pfsck check --media finds the files with unreadable blocks";
    } else if (badBlocks != null) {
      refusal =
          "-l and -L are not supported: pfsck keeps the list of bad blocks but adds nothing"
              + " to it; copy a failing disk with ddrescue, or "
              + OTHER_TOOL;
    } else if (compact && extended.contains("fixes_only")) {
      refusal = "give only one of -D and -E fixes_only";
    }
    for (String option : extended) {
      refusal = refusal != null ? refusal : refusalOf(option);
    }
    if (refusal != null) {
      throw new ParameterException(command, refusal);
    }
  }

  private static @Nullable String refusalOf(String option) {
    if (HARMLESS.contains(option)
        || option.matches("|journal_only|(no)?discard|readahead_kb=\\d+")) {
      return null;
    }
    String instead = REFUSED.get(option.split("=", 2)[0]);
    return instead == null
        ? "unknown option -E " + option + "; pfsck acts on journal_only, discard and nodiscard"
        : "-E " + option + " is not supported: " + instead;
  }
}
