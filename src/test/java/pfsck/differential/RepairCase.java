package pfsck.differential;

import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import pfsck.check.report.Verdict;
import pfsck.differential.Contents.Link;
import pfsck.ext4.format.Feature;
import pfsck.ext4.format.Superblock;
import pfsck.ext4.format.Views;
import pfsck.repair.plan.Repairs;
import pfsck.testing.E2fsck;
import pfsck.testing.Image;

/** Damages a base with one fault or several, repairs it, and judges the result. */
final class RepairCase {
  /** How a case ended. All from {@link #NOT_REPAIRED} on are failures. */
  enum Result {
    NO_DAMAGE,
    REPAIRED,
    /** The damage made up a feature or a revision, which pfsck takes for a newer format. */
    REFUSED_AS_NEWER,
    NEITHER_REPAIRED,
    /** Clean for us afterwards, but e2fsck objects, as it does after its own repair. */
    BEYOND_E2FSCK,
    NOT_REPAIRED,
    NOT_CLEAN_FOR_US,
    NOT_CLEAN_FOR_E2FSCK,
    UNTOUCHED_FILE_CHANGED,
    SECOND_REPAIR_WROTE,
    INTERNAL_ERROR;

    boolean failed() {
      return compareTo(NOT_REPAIRED) >= 0;
    }
  }

  private static final int MOST_FAULTS = 8;

  /** Damage to these may reach any file, so there a file counts as touched if e2fsck changes it. */
  private static final Set<Structure> FAR_REACHING =
      EnumSet.of(
          Structure.SUPERBLOCK,
          Structure.DESCRIPTOR,
          Structure.DESCRIPTOR_HIGH,
          Structure.RESERVED_INODE,
          Structure.JOURNAL_SUPERBLOCK,
          Structure.JOURNAL_HEADER,
          Structure.JOURNAL_TAG,
          Structure.JOURNAL_TAG3,
          Structure.JOURNAL_DATA,
          Structure.JOURNAL_REVOKE,
          Structure.JOURNAL_COMMIT,
          Structure.JOURNAL_TAIL);

  private static final Map<Base, Contents> HEALTHY = new ConcurrentHashMap<>();

  private final long seed;

  /** Whether to run e2fsck's repair even where ours gives no reason to. */
  private final boolean compare;

  private final Base base;
  private final Damage damage;
  private final Set<Long> touched;
  private final StringBuilder story = new StringBuilder();
  private Contents theirs;
  private boolean theyRan;
  private int ourLosses;
  private int theirLosses;

  /** An even seed gives the one fault of the check's case of half that number; an odd one, more. */
  RepairCase(long seed, boolean compare) {
    this.seed = seed;
    this.compare = compare;
    Case first = Case.of(seed >> 1);
    base = first.base();
    damage = first.damagedCopy();
    if ((seed & 1) != 0) {
      damage.scatter(seed, 1 + new SplittableRandom(seed).nextInt(MOST_FAULTS - 1));
    }
    touched = damage.inodes();
  }

  Image damaged() {
    return damage.image();
  }

  Base base() {
    return base;
  }

  /** Runs the case, and shows a clean result to {@code sample} before it is deleted. */
  Result run(Consumer<Image> sample) {
    try (Image image = damaged().copy()) {
      Result result = judge(image);
      if (result == Result.REPAIRED) {
        sample.accept(image);
      }
      return result;
    } catch (RuntimeException | StackOverflowError e) {
      story.append(e).append('\n');
      List.of(e.getStackTrace()).stream()
          .limit(8)
          .forEach(frame -> story.append(frame).append('\n'));
      return Result.INTERNAL_ERROR;
    } finally {
      damaged().close();
    }
  }

  private Result judge(Image image) {
    Repairs.Result repair;
    try {
      repair = Repairs.repair(image);
    } catch (UncheckedIOException refusal) {
      story.append(refusal.getCause().getMessage()).append('\n');
      if (story.indexOf("newer pfsck") >= 0) {
        return Result.REFUSED_AS_NEWER;
      }
      return theirs() == null ? Result.NEITHER_REPAIRED : Result.NOT_REPAIRED;
    }
    story.append(repair).append('\n');
    if (!repair.plan().isClean()) {
      return theirs() == null ? Result.NEITHER_REPAIRED : Result.NOT_REPAIRED;
    }
    if (Outcome.check(image, 2).report().verdict() != Verdict.CLEAN) {
      return Result.NOT_CLEAN_FOR_US;
    }
    E2fsck e2fsck = E2fsck.check(image);
    if (!e2fsck.isClean()) {
      story.append(e2fsck);
      return theirs() == null ? Result.BEYOND_E2FSCK : Result.NOT_CLEAN_FOR_E2FSCK;
    }
    if (!keepsUntouchedFiles(Contents.of(image))) {
      return Result.UNTOUCHED_FILE_CHANGED;
    }
    Repairs.Result second = Repairs.repair(image);
    if (second.blocks() != 0) {
      story.append("second repair:\n").append(second);
      return Result.SECOND_REPAIR_WROTE;
    }
    return repair.plan().fixed() == 0 ? Result.NO_DAMAGE : Result.REPAIRED;
  }

  private boolean keepsUntouchedFiles(Contents ours) {
    Contents healthy = HEALTHY.computeIfAbsent(base, RepairCase::recovered);
    boolean far = damage.faults().stream().anyMatch(fault -> reachesFar(fault, healthy));
    List<String> changed = new ArrayList<>();
    for (long inode : healthy.files.keySet()) {
      Predicate<Contents> kept = each -> healthy.files.get(inode).equals(each.files.get(inode));
      boolean hit =
          touched.contains(inode)
              || healthy.holders.get(inode).stream().anyMatch(touched::contains);
      if (!kept.test(ours) && !hit && (!far || (theirs() != null && kept.test(theirs())))) {
        changed.add(
            "inode " + inode + ": " + healthy.files.get(inode) + " -> " + ours.files.get(inode));
      }
    }
    for (Link link : healthy.links) {
      boolean hit = touched.contains(link.directory()) || touched.contains(link.inode());
      if (!ours.links.contains(link)
          && !hit
          && (!far || (theirs() != null && theirs().links.contains(link)))) {
        changed.add(link.toString());
      }
    }
    changed.stream().limit(5).forEach(line -> story.append("changed: ").append(line).append('\n'));
    countLosses(healthy, ours);
    return changed.isEmpty();
  }

  /** An inode that no name leads to may be the journal, the orphan file or a link of their list. */
  private static boolean reachesFar(Fault fault, Contents healthy) {
    long inode = fault.site().inode();
    return FAR_REACHING.contains(fault.site().structure())
        || (inode != 0 && !healthy.files.containsKey(inode));
  }

  private void countLosses(Contents healthy, Contents ours) {
    if (compare && theirs() != null) {
      healthy.files.forEach(
          (inode, file) -> {
            ourLosses += hasData(ours, inode, file) ? 0 : 1;
            theirLosses += hasData(theirs(), inode, file) ? 0 : 1;
          });
    }
  }

  private static boolean hasData(Contents contents, long inode, Contents.File file) {
    return contents.files.containsKey(inode) && contents.files.get(inode).data() == file.data();
  }

  /** In a case that both repaired, the files whose data is gone or changed: ours, then e2fsck's. */
  int[] losses() {
    return new int[] {ourLosses, theirLosses};
  }

  private static Contents recovered(Base base) {
    try (Image image = base.image()) {
      E2fsck.repair(withoutWaiting(image));
      return Contents.of(image);
    }
  }

  /** What one run of e2fsck -fy leaves, or null if that is not clean. */
  private Contents theirs() {
    if (!theyRan) {
      theyRan = true;
      try (Image image = damaged().copy()) {
        E2fsck repair = E2fsck.repair(withoutWaiting(image));
        boolean repaired =
            repair.status() >= 0 && repair.status() < 4 && E2fsck.check(image).isClean();
        theirs = repaired ? Contents.of(image) : null;
      } catch (RuntimeException unreadable) {
        theirs = null;
      }
    }
    return theirs;
  }

  /** e2fsck waits 11 s under MMP before it writes, so the feature is taken off its copy. */
  private static Image withoutWaiting(Image image) {
    if ((image.u32(Image.SUPERBLOCK + 0x60) & 0x100) != 0) {
      Superblock superblock = new Superblock(ByteBuffer.wrap(image.read(Image.SUPERBLOCK, 1024)));
      boolean sealed = superblock.checksumMatches();
      superblock.set(Feature.MMP, false);
      if (sealed) {
        superblock.seal();
      }
      image.write(Image.SUPERBLOCK, Views.bytes(superblock.bytes(), 0, 1024));
    }
    return image;
  }

  /** What was done and found, for a case that has run. */
  String story() {
    return story.toString();
  }

  @Override
  public String toString() {
    return "case "
        + seed
        + ": "
        + base
        + " "
        + damage.faults().stream().map(Fault::toString).collect(Collectors.joining("; "));
  }
}
