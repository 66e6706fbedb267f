package pfsck.repair.plan;

import it.unimi.dsi.fastutil.longs.Long2ObjectMap;
import it.unimi.dsi.fastutil.longs.Long2ObjectOpenHashMap;
import it.unimi.dsi.fastutil.longs.LongOpenHashSet;
import it.unimi.dsi.fastutil.longs.LongSet;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import pfsck.base.cancel.Cancellation;
import pfsck.base.collect.Bitmap;
import pfsck.base.io.Overlay;
import pfsck.ext4.format.Layout;
import pfsck.ext4.problem.CauseProblem;
import pfsck.ext4.problem.Finding;
import pfsck.ext4.problem.Name;
import pfsck.ext4.problem.Problem;
import pfsck.ext4.problem.Severity;
import pfsck.repair.fate.FileChanges;
import pfsck.repair.names.OldNames;

/** What the rounds of one repair share. */
final class RepairState {
  private static final int PAGE_SHIFT = 15;

  /** A finding without its path, which other fixes may change. */
  private record Question(
      Fix fix, Problem problem, long inode, long block, long group, @Nullable Name name) {}

  final Overlay overlay;
  final @Nullable Overlay externalJournal;
  final Cancellation cancellation;
  final FileChanges files = new FileChanges();
  final OldNames oldNames = new OldNames();
  final Escalation escalation = new Escalation();

  /** Seconds since 1970. */
  final long now;

  /** Invalid attribute blocks that one user has let go of. If one comes up again, it has more. */
  final LongSet abandonedAttributeBlocks = new LongOpenHashSet();

  /** Whether to allocate blocks that the bitmaps mark in use but no file has been found to use. */
  boolean shortOfSpace;

  /** Whether the backups no longer agree with the superblock and descriptors. */
  boolean backupsStale;

  private final Consent consent;
  private final Map<Question, Boolean> answers = new HashMap<>();
  private final Long2ObjectMap<BitSet> allocated = new Long2ObjectOpenHashMap<>();
  private long fixed;
  private Bitmap held = new Bitmap(1);

  RepairState(
      Overlay overlay,
      @Nullable Overlay externalJournal,
      Consent consent,
      long now,
      Cancellation cancellation) {
    this.overlay = overlay;
    this.externalJournal = externalJournal;
    this.consent = consent;
    this.now = now;
    this.cancellation = cancellation;
  }

  boolean allows(Finding finding, Fix fix) {
    cancellation.check();
    Question question =
        new Question(
            fix,
            finding.problem(),
            finding.inode(),
            finding.block(),
            finding.group(),
            finding.name());
    Boolean answer = answers.get(question);
    if (answer == null) {
      answer = consent.allows(finding, fix);
      answers.put(question, answer);
      Problem problem = finding.problem();
      fixed +=
          answer && (problem.severity() != Severity.NOTE || problem instanceof CauseProblem)
              ? 1
              : 0;
    }
    return answer;
  }

  /** Asks about findings that one fix cures together, up to the first that is refused. */
  boolean allowsAll(List<Finding> findings, Fix fix) {
    return findings.stream().allMatch(finding -> allows(finding, fix));
  }

  /** How many findings of damage were to be fixed. */
  long fixed() {
    return fixed;
  }

  /**
   * The clusters that the device may still depend on, even if the plan has freed them. New blocks
   * are written first, so one that lay there would destroy what a repeated repair needs.
   */
  Bitmap held(Layout layout) {
    if (held.size() != layout.clusters()) {
      held = new Bitmap(layout.clusters());
    }
    return held;
  }

  void hold(Layout layout, Bitmap inUse) {
    long end = layout.clusters();
    for (long from = inUse.nextSet(0, end), to; from < end; from = inUse.nextSet(to, end)) {
      to = inUse.nextClear(from, end);
      held(layout).setUnshared(from, to);
    }
  }

  void noteAllocated(long block) {
    allocated.computeIfAbsent(block >> PAGE_SHIFT, unused -> new BitSet()).set(bit(block));
  }

  boolean wasAllocated(long block) {
    BitSet page = allocated.get(block >> PAGE_SHIFT);
    return page != null && page.get(bit(block));
  }

  private static int bit(long block) {
    return (int) block & ((1 << PAGE_SHIFT) - 1);
  }
}
