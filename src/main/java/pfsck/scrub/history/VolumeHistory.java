package pfsck.scrub.history;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import pfsck.base.host.KernelErrors;

/** The entries that speak of one volume, newest first. */
public record VolumeHistory(List<RecordFile> entries) {
  public static final VolumeHistory NONE = new VolumeHistory(List.of());

  /**
   * Picks a volume's entries from those of its file system. A copy has its original's UUID, and
   * must not clear the original's verdict; but a file system that has moved keeps its verdict until
   * it gets a new one.
   *
   * <p>A disk with no identifier of its own may have another name after each boot. Its records are
   * its own under any name, unless the file system is present under that name too.
   *
   * @param present the {@link Identity#placeKey} of every volume that the host now has
   */
  static VolumeHistory of(List<RecordFile> ofFileSystem, Identity volume, Set<String> present) {
    List<RecordFile> own = new ArrayList<>();
    List<RecordFile> inherited = new ArrayList<>();
    for (RecordFile entry : ofFileSystem) {
      Identity then = entry.record() == null ? volume : entry.record().identity();
      boolean same = then.volumeKey().equals(volume.volumeKey());
      boolean gone = !present.contains(then.placeKey());
      if (same || (gone && then.volumeId() == null && volume.volumeId() == null)) {
        own.add(entry);
      }
      if (same || gone) {
        inherited.add(entry);
      }
    }
    VolumeHistory past = new VolumeHistory(own);
    return past.standing() != null || past.isWithdrawn() ? past : new VolumeHistory(inherited);
  }

  /** The newest record that can be read. */
  public @Nullable ScrubRecord latest() {
    return newest(record -> true);
  }

  public @Nullable ScrubRecord newest(Predicate<ScrubRecord> wanted) {
    for (RecordFile entry : entries) {
      if (entry.record() != null && wanted.test(entry.record())) {
        return entry.record();
      }
    }
    return null;
  }

  /**
   * The newest verdict on the file system. Inconclusive scrubs leave it standing, but an undo that
   * has no verdict to bring back withdraws it.
   */
  public @Nullable ScrubRecord standing() {
    return isWithdrawn() ? null : newest(ScrubRecord::isConclusive);
  }

  /** Whether an undo has withdrawn the last verdict, and none has been given since. */
  public boolean isWithdrawn() {
    ScrubRecord found = newest(record -> record.isConclusive() || record.is(Origin.Kind.UNDO));
    return found != null && !found.isConclusive();
  }

  public @Nullable ScrubRecord latestScrub() {
    return newest(record -> record.is(Origin.Kind.SCRUB));
  }

  /** How many of the kernel's errors no verdict accounts for. */
  public long errorsWithoutVerdict(KernelErrors now) {
    ScrubRecord standing = standing();
    return standing == null ? now.count() : standing.errorsSince(now);
  }

  /**
   * The entry whose verdict holds again once the repair that left this stamp is undone. Null if
   * there is none: a clean verdict cannot hold for a file system that needed fixes.
   */
  public @Nullable RecordFile beforeRepair(@Nullable String stamp) {
    int before = 0;
    boolean neededFixes = true;
    // A second repair that changed nothing has the same stamp, so go by the oldest.
    for (int i = 0; i < entries.size(); i++) {
      ScrubRecord record = entries.get(i).record();
      if (record != null && stamp != null && stamp.equals(record.origin().stamp())) {
        before = i + 1;
        neededFixes = record.origin().fixed() > 0;
      }
    }
    ScrubRecord earlier = new VolumeHistory(entries.subList(before, entries.size())).standing();
    if (earlier == null || (neededFixes && !earlier.isDamage())) {
      return null;
    }
    return entries.stream()
        .filter(entry -> earlier.equals(entry.record()))
        .findFirst()
        .orElse(null);
  }

  public long inconclusiveInARow() {
    ScrubRecord latest = latest();
    return latest == null ? 0 : latest.inconclusiveInARow();
  }

  public List<RecordFile> unreadable() {
    List<RecordFile> found = new ArrayList<>(entries);
    found.removeIf(entry -> entry.record() != null);
    return found;
  }

  /** Whether an unreadable entry is newer than the standing verdict, and may overturn it. */
  public boolean isInDoubt() {
    for (RecordFile entry : entries) {
      if (entry.record() == null || entry.isConclusive()) {
        return entry.record() == null;
      }
    }
    return false;
  }
}
