package pfsck.repair.write;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;
import org.jspecify.annotations.Nullable;
import pfsck.base.io.Device;
import pfsck.base.io.Overlay;
import pfsck.ext4.format.Superblock;
import pfsck.ext4.format.Superblock.Field;

/**
 * Plans the undoing of a repair, finished or not. The device's superblock must be one that the
 * repair wrote or found: a mount for writing, or any other tool, leaves a different one.
 */
public final class Undo {
  /** A disk writes this much at once, so a crash may leave a superblock half old and half new. */
  private static final int SECTOR = 512;

  private Undo() {}

  /**
   * The writes that restore the device; none if it is as it was already.
   *
   * @throws IOException if the file does not belong to the device as it is now
   */
  public static Commit plan(UndoFile file, Device device, Mmp.Host host) throws IOException {
    Superblock after = file.after();
    if (device.size() < Superblock.OFFSET + Superblock.SIZE || !file.fits(device.size())) {
      throw new IOException("the undo file is from another, larger file system");
    }
    Overlay restored = file.restoredOn(device);
    Superblock now = Commit.superblockOf(device);
    Superblock before = Commit.superblockOf(restored);
    Superblock mark = Commit.marked(before, after);
    boolean saved = restored.isChanged(Superblock.OFFSET, Superblock.SIZE);
    if (!isMadeOf(now, saved ? List.of(before, mark, after) : List.of(mark, after))) {
      throw new IOException(mismatch(now, after));
    }
    // Zeros or garbage say nothing about which file system this is.
    if (!now.hasMagic()
        && now.bytes().equals(before.bytes())
        && !commit(file, restored, null).isEmpty()) {
      throw new IOException(mismatch(now, after));
    }
    Commit commit = commit(file, restored, Mmp.watch(host, after));
    commit.markWith(mark);
    return commit;
  }

  private static Commit commit(UndoFile file, Overlay restored, @Nullable Mmp mmp)
      throws IOException {
    return new Commit(restored, file.deviceBlockSize(), block -> Commit.Stage.CHANGED, mmp);
  }

  private static boolean isMadeOf(Superblock now, List<Superblock> known) {
    for (int at = 0; at < Superblock.SIZE; at += SECTOR) {
      int from = at;
      ByteBuffer sector = now.bytes().slice(from, SECTOR);
      if (known.stream().noneMatch(each -> each.bytes().slice(from, SECTOR).equals(sector))) {
        return false;
      }
    }
    return true;
  }

  private static String mismatch(Superblock now, Superblock after) {
    if (!now.hasMagic() || !now.uuid().equals(after.uuid())) {
      return "the undo file is from another file system, whose UUID is " + after.uuid();
    }
    boolean mounted =
        now.get(Field.MOUNT_TIME) != after.get(Field.MOUNT_TIME)
            || now.get(Field.MOUNT_COUNT) > after.get(Field.MOUNT_COUNT);
    return "the file system has been "
        + (mounted ? "mounted" : "changed")
        + " since the undo file was written, so the old blocks would damage it";
  }
}
