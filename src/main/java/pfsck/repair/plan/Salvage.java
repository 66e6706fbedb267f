package pfsck.repair.plan;

import static pfsck.ext4.problem.GroupProblem.BLOCKS_LEAKED;
import static pfsck.ext4.problem.GroupProblem.INODES_LEAKED;
import static pfsck.ext4.problem.InodeProblem.LINK_COUNT_WRONG;

import java.io.Closeable;
import java.io.IOException;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import pfsck.base.io.Device;
import pfsck.ext4.format.DirectoryBlock.Entry;
import pfsck.ext4.format.Feature;
import pfsck.ext4.format.FileSystem;
import pfsck.ext4.format.Superblock.Field;
import pfsck.ext4.journal.JournalArea;
import pfsck.ext4.journal.JournalDevice;
import pfsck.ext4.journal.JournalFile;
import pfsck.ext4.journal.OldCopies;
import pfsck.ext4.problem.Finding;
import pfsck.ext4.problem.Findings;
import pfsck.ext4.problem.Severity;
import pfsck.repair.evidence.FlippedPairs;
import pfsck.repair.evidence.MisplacedInodes;
import pfsck.repair.evidence.Remains;
import pfsck.repair.evidence.Restoration;
import pfsck.repair.evidence.StaleInodes;
import pfsck.repair.fate.FileChanges.Kind;
import pfsck.repair.names.LostDirectories;
import pfsck.repair.names.OldNames;
import pfsck.repair.names.StaleNames;
import pfsck.repair.names.StrayBlocks;
import pfsck.repair.oldcopies.BlockCopies;
import pfsck.repair.oldcopies.InodeCopies;

/**
 * Brings back what the damage destroyed, before the other fixes clear, free or overwrite what is
 * left of it. The sources are asked from the most exact down, with a check after each that helped.
 */
final class Salvage {
  private record Attempt(Fix fix, long offset) {}

  private final RepairState work;
  private final Repair.Checks checks;
  private final Set<Attempt> attempts = new HashSet<>();
  private final Map<Long, Finding> outdated = new HashMap<>();
  private @Nullable OldCopies journal;
  private @Nullable StrayBlocks strays;
  private boolean journalRead;
  private boolean finished;
  private boolean blocked;

  /** How far the scan in hand has come. The progress bar's thread reads it. */
  private volatile double share;

  Salvage(RepairState work, Repair.Checks checks) {
    this.work = work;
    this.checks = checks;
  }

  /** Says whether anything was restored. Once nothing is, it is done for good. */
  boolean run(Round round) throws IOException {
    Remains remains = round.remains;
    boolean lostSomething =
        !outdated.isEmpty()
            || round.survey.report().count(Severity.CORRUPT) > 0
            || remains.foundAny(INODES_LEAKED, BLOCKS_LEAKED, LINK_COUNT_WRONG);
    if (finished || !lostSomething) {
      return false;
    }

    if (apply(
        Fix.DROP_MISPLACED_INODE,
        new MisplacedInodes(remains).propose(),
        done -> work.files.noteDuplicate(done.inode(), done.detail()))) {
      return true;
    }
    OldCopies copies = journal(round.fs);
    if (copies != null
        && (apply(Fix.TAKE_OLD_COPY, new InodeCopies(remains, copies, outdated).propose())
            || apply(Fix.TAKE_OLD_COPY, new BlockCopies(remains, copies).propose()))) {
      return true;
    }
    if (apply(Fix.CORRECT_LIKELY_PAIR, FlippedPairs.propose(remains))) {
      return true;
    }
    StrayBlocks blocks = strays(round);
    if (blocks != null
        && apply(
            Fix.REBUILD_LOST_DIRECTORY, new LostDirectories(remains, work.now).propose(blocks))) {
      return true;
    }
    if (copies != null && dropStaleNames(new StaleNames(remains, copies, outdated))) {
      return true;
    }
    finished = true;
    work.oldNames.collect(remains, blocks, copies);
    for (OldNames.OldName old : work.oldNames.ofLostFiles()) {
      work.files.addEntry(
          Kind.LOST, old.directory(), old.name().bytes(), "its inode was destroyed");
    }
    StaleInodes.suspects(remains)
        .forEach((number, why) -> work.files.add(Kind.DOUBTFUL, number, why));

    return false;
  }

  /** Whether both a restoration and doing without it were refused, which ends the repair. */
  boolean isBlocked() {
    return blocked;
  }

  private boolean dropStaleNames(StaleNames stale) throws IOException {
    return apply(
        Fix.DROP_STALE_NAMES,
        stale.propose(),
        done -> {
          for (Entry entry : stale.removedBy(done)) {
            work.files.addEntry(Kind.LOST, done.inode(), entry.name().array(), done.detail());
          }
        });
  }

  private boolean apply(Fix fix, List<Restoration> proposed) throws IOException {
    return apply(
        fix,
        proposed,
        done -> {
          work.files.add(
              done.doubtful() ? Kind.DOUBTFUL : Kind.CHANGED, done.inode(), done.detail());
          work.files.learnPathOfTarget(done.finding());
        });
  }

  private boolean apply(Fix fix, List<Restoration> proposed, Consumer<Restoration> listing)
      throws IOException {
    boolean any = false;
    for (Restoration each : proposed) {
      if (!attempts.add(new Attempt(fix, each.offset()))) {
        continue;
      }
      if (!work.allows(each.finding(), fix)) {
        // Even the fixes that are safe by themselves would free what this one needs.
        blocked = !work.allows(each.finding(), Fix.DO_WITHOUT);
        if (blocked) {
          return true;
        }
        continue;
      }
      work.overlay.write(each.offset(), each.bytes().duplicate().clear());
      work.escalation.advance();
      any = true;
      listing.accept(each);
    }
    return any;
  }

  @SuppressWarnings("try")
  private @Nullable OldCopies journal(FileSystem fs) throws IOException {
    if (!journalRead) {
      journalRead = true;
      Optional<JournalArea> area = area(fs);
      if (area.isPresent()) {
        long made = fs.superblock().get(Field.MKFS_TIME);
        try (Closeable unused = showing("reading the journal")) {
          journal =
              OldCopies.read(area.get(), made, work.cancellation, now -> share = now).orElse(null);
        }
      }
    }
    return journal;
  }

  private Optional<JournalArea> area(FileSystem fs) throws IOException {
    Device external = work.externalJournal;
    Findings known = new Findings(0);
    if (!fs.layout().has(Feature.HAS_JOURNAL)) {
      return Optional.empty();
    }
    return external != null && fs.superblock().get(Field.JOURNAL_INODE) == 0
        ? Optional.of(JournalDevice.open(external, fs.layout(), known))
        : new JournalFile(fs, known).open();
  }

  @SuppressWarnings("try")
  private @Nullable StrayBlocks strays(Round round) throws IOException {
    if (strays == null && StrayBlocks.areWanted(round.remains)) {
      StrayBlocks found;
      try (Closeable unused = showing("looking for lost directories")) {
        found = StrayBlocks.scan(round.remains, now -> share = now);
      }
      for (long block : found.numbers()) {
        work.held(round.layout).set(round.layout.clusterOf(block));
      }
      strays = found;
    }
    return strays;
  }

  private Closeable showing(String what) {
    share = 0;
    return checks.show(what, () -> share);
  }
}
