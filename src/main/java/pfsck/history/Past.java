package pfsck.history;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The entries that speak of one volume, newest first. */
public record Past(List<Entry> entries) {
  public static final Past NONE = new Past(List.of());

  /**
   * Picks a volume's entries from those of its file system. A copy has its original's UUID, and
   * must not clear the original's verdict; but a file system that has moved keeps its verdict until
   * it gets a new one.
   *
   * @param present the {@link Identity#volumeKey} of every volume that the host now has
   */
  static Past of(List<Entry> ofFileSystem, String volumeKey, Set<String> present) {
    List<Entry> own = new ArrayList<>();
    List<Entry> inherited = new ArrayList<>();
    for (Entry entry : ofFileSystem) {
      String key = entry.record() == null ? volumeKey : entry.record().identity().volumeKey();
      if (key.equals(volumeKey)) {
        own.add(entry);
      }
      if (key.equals(volumeKey) || !present.contains(key)) {
        inherited.add(entry);
      }
    }
    Past past = new Past(own);
    return past.standing() != null ? past : new Past(inherited);
  }

  /** The newest record that can be read. */
  public @Nullable ScrubRecord latest() {
    for (Entry entry : entries) {
      if (entry.record() != null) {
        return entry.record();
      }
    }
    return null;
  }

  /** The newest verdict on the file system, which inconclusive scrubs leave standing. */
  public @Nullable ScrubRecord standing() {
    for (Entry entry : entries) {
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

  public List<Entry> unreadable() {
    List<Entry> found = new ArrayList<>(entries);
    found.removeIf(entry -> entry.record() != null);
    return found;
  }

  /** Whether an unreadable entry is newer than the standing verdict, and may overturn it. */
  public boolean isInDoubt() {
    for (Entry entry : entries) {
      if (entry.record() == null || entry.isConclusive()) {
        return entry.record() == null;
      }
    }
    return false;
  }
}
