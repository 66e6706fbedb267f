package pfsck.scrub.history;

import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * One file of the history: a record, or the reason why it cannot be read.
 *
 * @param sequence its place among the records of its file system, which no change of clock upsets
 */
public record RecordFile(
    Path file, long sequence, @Nullable ScrubRecord record, @Nullable String failure) {

  boolean isConclusive() {
    return record != null && record.isConclusive();
  }

  /** The line that reports it as unreadable. */
  public String complaint() {
    return "cannot read " + file + ": " + failure;
  }
}
