package pfsck.repair;

import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.function.Consumer;
import pfsck.base.cancel.Cancellation;
import pfsck.base.io.Caching;
import pfsck.base.io.Device;
import pfsck.base.io.FileDevice;
import pfsck.ext4.disk.Location;
import pfsck.repair.write.Commit;
import pfsck.repair.write.Storage;
import pfsck.repair.write.Target;
import pfsck.repair.write.Undo;
import pfsck.repair.write.UndoFile;

/** Puts back what a repair overwrote, once the undo file has been verified and found to fit. */
public final class OfflineUndo {
  private OfflineUndo() {}

  /**
   * Undoes a repair, or with {@code preview} only finds out whether it could.
   *
   * @param waiting hears of each wait for other hosts
   * @return how many blocks differed from what they were before the repair
   */
  public static long run(
      Path file,
      Location location,
      boolean preview,
      Consumer<Duration> waiting,
      Cancellation cancellation)
      throws IOException {
    try (Device content = FileDevice.open(file, Caching.AUTO);
        Target target =
            Target.open(location, preview ? Target.Access.PREVIEW : Target.Access.WRITE)) {
      UndoFile undo = verified(file, content);
      Commit commit;
      try {
        commit = Undo.plan(undo, target.device(), target.mmpHost(waiting, cancellation));
      } catch (IOException e) {
        throw new IOException(location + ": " + e.getMessage() + "; nothing was changed", e);
      }
      if (!preview && !commit.isEmpty()) {
        Storage storage = target.storage();
        commit.claim(storage);
        commit.begin(storage);
        commit.finish(storage);
      }
      return commit.blocks();
    }
  }

  private static UndoFile verified(Path file, Device content) throws IOException {
    try {
      return new UndoFile(content);
    } catch (IOException e) {
      throw new IOException(file + " " + e.getMessage(), e);
    }
  }
}
