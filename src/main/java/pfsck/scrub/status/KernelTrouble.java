package pfsck.scrub.status;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import pfsck.base.host.KernelErrors;
import pfsck.base.text.Json;
import pfsck.base.text.Numbers;
import pfsck.scrub.run.Advice;
import pfsck.scrub.volume.KernelRecord;
import pfsck.scrub.volume.Volume;

/**
 * What the kernel says of a volume, in the words that the status and the notifications share.
 *
 * @param commands that repair it; none unless it has stopped
 */
public record KernelTrouble(KernelErrors errors, boolean stopped, List<String> commands) {
  public static final String HARDWARE =
      "Errors on a file system that proves clean point to the disk, its cable or the memory. Look"
          + " at the kernel log and at the disk's SMART data, and test the memory.";

  /** What to do about a stop. The commands follow it. */
  public static final String REMEDY = "Repair it before you use it again:";

  private static final Map<String, String> MEANINGS =
      Map.of(
          "EFSCORRUPTED", "damaged metadata",
          "EFSBADCRC", "a wrong checksum",
          "EIO", "a failed read or write",
          "ESHUTDOWN", "a forced shutdown",
          "ENOMEM", "a lack of memory",
          "ENOSPC", "a lack of space");

  /** Null unless the ext4 driver has the volume mounted. */
  public static @Nullable KernelTrouble of(Volume volume) throws IOException {
    KernelRecord record = KernelRecord.of(volume);
    return record == null
        ? null
        : new KernelTrouble(
            record.errors(),
            record.stopped(),
            record.stopped() ? Advice.repairCommands(volume) : List.of());
  }

  /**
   * Whole sentences.
   *
   * @param fresh how many of the errors no verdict accounts for
   * @param paths of the inodes that the errors name, as far as they are known and may be shown
   */
  public List<String> sentences(long fresh, Map<Long, String> paths) {
    List<String> lines = new ArrayList<>();
    if (stopped) {
      lines.add("The kernel has stopped this file system, so nothing can be written to it.");
    }
    KernelErrors.Entry first = errors.first();
    KernelErrors.Entry last = errors.last();
    if (first != null && last != null) {
      boolean some = fresh > 0 && fresh < errors.count();
      lines.add(
          "The kernel has recorded "
              + Numbers.counted(errors.count(), "error")
              + (some ? ", " + Numbers.grouped(fresh) + " of them since the last verdict." : "."));
      if (errors.count() > 1) {
        lines.add("The first was " + describe(first, paths) + ".");
      }
      lines.add((errors.count() > 1 ? "The last was " : "It was ") + describe(last, paths) + ".");
    }
    return lines;
  }

  /** Such as {@code a wrong checksum (EFSBADCRC) in inode 12, at TIME, reported by ext4_lookup}. */
  static String describe(KernelErrors.Entry error, Map<Long, String> paths) {
    String inode = "inode " + error.inode();
    String path = paths.get(error.inode());
    String meaning = MEANINGS.getOrDefault(error.kind(), "an error");
    return (error.isOfAbortedJournal() ? "a write after the journal had aborted" : meaning)
        + (error.kind().equals("unknown") ? "" : " (" + error.kind() + ")")
        + (error.inode() == 0 ? "" : " in " + (path == null ? inode : path + " (" + inode + ")"))
        + (error.block() == 0 ? "" : " in block " + Long.toUnsignedString(error.block()))
        + (", at " + error.time())
        + (error.function().isEmpty() ? "" : ", reported by " + error.function());
  }

  Json toJson(long fresh) {
    return new Json()
        .put("stopped", stopped)
        .put("kernel_errors", errors.count())
        .put("new_kernel_errors", fresh)
        .put("first_kernel_error", toJson(errors.first()))
        .put("last_kernel_error", toJson(errors.last()))
        .put("commands", stopped ? commands : null);
  }

  private static @Nullable Json toJson(KernelErrors.@Nullable Entry error) {
    return error == null
        ? null
        : new Json()
            .put("time", error.time())
            .put("kind", error.kind())
            .put("inode", error.inode() == 0 ? null : Long.valueOf(error.inode()))
            .put("block", error.block() == 0 ? null : Long.valueOf(error.block()))
            .put("function", error.function().isEmpty() ? null : error.function());
  }
}
