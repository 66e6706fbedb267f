package pfsck.ext4.journal;

import static pfsck.ext4.journal.JournalSuperblock.MIN_BLOCKS;
import static pfsck.ext4.problem.JournalProblem.JOURNAL_FAST_COMMIT_ROOM_MISSING;
import static pfsck.ext4.problem.JournalProblem.JOURNAL_VERSION_TOO_OLD;

import java.util.List;
import pfsck.ext4.format.Feature;
import pfsck.ext4.format.Superblock;
import pfsck.ext4.journal.JournalSuperblock.Field;
import pfsck.ext4.problem.Findings;

/**
 * What a file system needs of its journal. After the replay, a mount turns on the journal's options
 * that go with the file system's features, and fails if it cannot.
 */
public record JournalNeeds(Superblock superblock, JournalSuperblock header, Findings findings) {
  // The bits of s_default_mount_opts that choose how data is journalled, and two of their values.
  private static final int DATA_MODE = 0x60;
  private static final int DATA_JOURNAL = 0x20;
  private static final int DATA_ORDERED = 0x40;

  /** Reports what the journal lacks, changes its header to suit, and says whether it did. */
  public boolean adapt() {
    boolean old = header.get(Field.TYPE) == JournalSuperblock.VERSION_1 && needsVersion2();
    if (old) {
      findings.add(JOURNAL_VERSION_TOO_OLD);
      header.set(Field.TYPE, JournalSuperblock.VERSION_2);
      List.of(Field.COMPAT, Field.INCOMPAT, Field.RO_COMPAT).forEach(word -> header.set(word, 0));
      header.set(Field.USERS, 1);
    }
    boolean cramped = usesFastCommits() && spare() < header.wantedFastCommitBlocks();
    if (cramped) {
      long least = MIN_BLOCKS + header.wantedFastCommitBlocks();
      findings.add(JOURNAL_FAST_COMMIT_ROOM_MISSING, header.get(Field.LENGTH), least);
      long room = Math.min(spare(), JournalSuperblock.FAST_COMMIT_BLOCKS);
      header.set(Field.FAST_COMMIT_BLOCKS, Math.max(0, room));
    }
    return old || cramped;
  }

  /** Whether the file system wants fast commits and the journal has no block to spare for them. */
  public boolean excludesFastCommits() {
    return usesFastCommits() && spare() <= 0;
  }

  private boolean needsVersion2() {
    return superblock.has(Feature.BIT64)
        || superblock.has(Feature.METADATA_CSUM)
        || usesFastCommits()
        || dataMode() >= DATA_ORDERED;
  }

  private boolean usesFastCommits() {
    return superblock.has(Feature.FAST_COMMIT) && dataMode() != DATA_JOURNAL;
  }

  private long dataMode() {
    return superblock.get(Superblock.Field.DEFAULT_MOUNT_OPTIONS) & DATA_MODE;
  }

  private long spare() {
    return header.get(Field.LENGTH) - MIN_BLOCKS;
  }
}
