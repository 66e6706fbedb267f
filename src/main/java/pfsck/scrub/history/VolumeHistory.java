package pfsck.scrub.history;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The entries that speak of one volume, newest first. */
public record VolumeHistory(List<RecordFile> entries) {
  public static final VolumeHistory NONE = new VolumeHistory(List.of());

  /**
   * Picks a volume's entries from those of its file system. A copy has its original's UUID, and
   * must not clear the original's verdict; but a file system that has moved keeps its verdict until
   * it gets a new one.
   *
   * @param present the {@link Identity#volumeKey} of every volume that the host now has
   */
  static VolumeHistory of(List<RecordFile> ofFileSystem, String volumeKey, Set<String> present) {
    List<RecordFile> own = new ArrayList<>();
    List<RecordFile> inherited = new ArrayList<>();
    for (RecordFile entry : ofFileSystem) {
      String key = entry.record() == null ? volumeKey : entry.record().identity().volumeKey();
      if (key.equals(volumeKey)) {
        own.add(entry);
      }
      if (key.equals(volumeKey) || !present.contains(key)) {
        inherited.add(entry);
      }
    }
    VolumeHistory past = new VolumeHistory(own);
    return past.standing() != null ? past : new VolumeHistory(inherited);
  }

  /** The newest record that can be read. */
  public @Nullable ScrubRecord latest() {
    for (RecordFile entry : entries) {
      if (entry.record() != null) {
        return entry.record();
      }
    }
    return null;
  }

  /** The newest verdict on the file system, which inconclusive scrubs leave standing. */
  public @Nullable ScrubRecord standing() {
    for (RecordFile entry : entries) {
      if (entry.isConclusive()) {
        return entry.record();
      }
    }
    return null;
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
