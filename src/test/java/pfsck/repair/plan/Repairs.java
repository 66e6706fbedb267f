package pfsck.repair.plan;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import pfsck.base.cancel.Cancellation;
import pfsck.base.io.Device;
import pfsck.base.io.Overlay;
import pfsck.base.scheduler.Schedule;
import pfsck.check.Checker;
import pfsck.check.state.CheckOptions;
import pfsck.repair.write.Commit;
import pfsck.repair.write.Mmp;
import pfsck.repair.write.Storage;
import pfsck.testing.Image;
import pfsck.testing.Tool;

/** Repairs an image in this process, with the tools' fixed clock and no undo file. */
public final class Repairs {
  /** What a repair did: its plan, each fix as a line, and how many blocks it wrote. */
  public record Result(Plan plan, List<String> fixes, long blocks) {
    @Override
    public String toString() {
      List<String> lines = new ArrayList<>(fixes);
      plan.files()
          .forEach(file -> lines.add(file.kind() + " " + file.file() + ": " + file.detail()));
      plan.after()
          .findings()
          .forEach(
              finding -> lines.add("left: " + finding.problem().code() + ": " + finding.message()));
      return String.join("\n", lines);
    }
  }

  private Repairs() {}

  public static Plan plan(Overlay overlay, Consent consent) throws IOException {
    CheckOptions options = CheckOptions.of(Schedule.of(1));
    return new Repair(
            overlay, null, options, consent, Checker::survey, Tool.NOW, new Cancellation())
        .plan();
  }

  /** Accepts every fix, and writes them if the result is clean. */
  public static Result repair(Image image) {
    List<String> fixes = new ArrayList<>();
    try (Device device = image.open();
        Overlay overlay = new Overlay(device, image.path().getParent(), 1 << 24)) {
      Plan plan =
          plan(
              overlay,
              (finding, fix) ->
                  fixes.add(fix + " for " + finding.problem().code() + ": " + finding.message()));
      Commit commit = plan.commit(mmp(device, overlay));
      if (!plan.isClean() || commit.isEmpty()) {
        return new Result(plan, fixes, 0);
      }
      commit.begin(unsynced(image));
      commit.finish(unsynced(image));
      return new Result(plan, fixes, commit.blocks());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** This machine, where MMP's waits take no time. */
  public static Mmp.Host host(Device device) {
    return new Mmp.Host("here", device, pause -> {});
  }

  /** The watch over the MMP block that the repaired superblock names, if it names one. */
  public static Mmp mmp(Device device, Overlay repaired) throws IOException {
    return Mmp.watch(host(device), BackupCopies.primaryOf(repaired));
  }

  /** Writes to an image, and saves the time that syncing takes. */
  public static Storage unsynced(Image image) {
    return new Storage() {
      @Override
      public void write(long offset, ByteBuffer bytes) {
        byte[] array = new byte[bytes.remaining()];
        bytes.get(array);
        image.write(offset, array);
      }

      @Override
      public void sync() {}
    };
  }
}
