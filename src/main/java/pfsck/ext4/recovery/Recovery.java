package pfsck.ext4.recovery;

import static pfsck.ext4.problem.GroupProblem.DESCRIPTOR_CHECKSUM_WRONG;
import static pfsck.ext4.problem.GroupProblem.DESCRIPTOR_PLACE_WRONG;

import java.io.IOException;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import pfsck.base.cancel.Cancellation;
import pfsck.base.io.Device;
import pfsck.base.io.Overlay;
import pfsck.ext4.format.FileSystem;
import pfsck.ext4.problem.Findings;
import pfsck.ext4.recovery.FileSystemOpener.Opened;

/**
 * Does in an overlay what a mount does on the disk: opens the file system, replays its journal and
 * releases its orphans. A check lets it run to the end; a repair makes its fixes between the
 * stages.
 */
public final class Recovery {
  /** What follows the opening, in order. */
  public enum Stage {
    REPLAY,
    RELEASE
  }

  /** Hears of each stage as it ends, and says whether recovery is to go on. */
  public interface Supervisor {
    boolean after(Stage stage, boolean wrote) throws IOException;
  }

  /**
   * What the user chose.
   *
   * @param superblock the block of a backup superblock to use, or 0 for the primary
   * @param blockSize the unit of {@code superblock}, or 0 to try each
   * @param journal the external journal, if there is one to read
   * @param snapshot the device is a view of a mounted file system, whose external journal is not
   *     ours to read
   */
  public record Settings(
      long superblock,
      int blockSize,
      @Nullable Device journal,
      boolean snapshot,
      int findingsPerCode) {}

  private final Overlay overlay;
  private final Settings settings;
  private final Cancellation cancellation;
  private final Findings ofRecovery;

  /** The findings in the superblock and descriptors, which recovery may rewrite. */
  private Findings ofOpening;

  private Optional<Opened> opened = Optional.empty();

  /**
   * Opens the file system.
   *
   * @throws CannotCheckException if this is not ext, is truncated, or is beyond what pfsck knows
   */
  public Recovery(Overlay overlay, Settings settings, Cancellation cancellation)
      throws IOException {
    this.overlay = overlay;
    this.settings = settings;
    this.cancellation = cancellation;
    ofRecovery = new Findings(settings.findingsPerCode());
    ofOpening = new Findings(settings.findingsPerCode());
    open(false);
  }

  /** The file system as it now is. Empty where no superblock is usable. */
  public Optional<Opened> opened() {
    return opened;
  }

  /** A copy of all that was found so far. */
  public Findings findings() {
    Findings all = new Findings(settings.findingsPerCode());
    all.addAll(ofOpening);
    all.addAll(ofRecovery);
    return all;
  }

  /** Runs every stage. */
  public void run() throws IOException {
    run((stage, wrote) -> true);
  }

  /** Runs the stages, and opens the file system again after each that wrote. */
  public void run(Supervisor supervisor) throws IOException {
    for (Stage stage : Stage.values()) {
      if (opened.isEmpty()) {
        return;
      }
      boolean wrote = perform(stage, opened.get().fs());
      if (!supervisor.after(stage, wrote)) {
        return;
      }
      if (wrote) {
        open(wouldHideDamage(stage));
      }
    }
  }

  private boolean perform(Stage stage, FileSystem fs) throws IOException {
    return stage == Stage.REPLAY
        ? Journal.recover(
            fs, overlay, settings.journal(), settings.snapshot(), ofRecovery, cancellation)
        : Orphans.release(fs, overlay, ofRecovery, cancellation);
  }

  /**
   * A replay may rewrite a damaged descriptor, but the kernel refuses to mount before it replays. A
   * release seals what it touches, whatever was wrong with it.
   */
  private boolean wouldHideDamage(Stage stage) {
    return stage == Stage.REPLAY
        ? ofOpening.has(DESCRIPTOR_PLACE_WRONG) || ofOpening.has(DESCRIPTOR_CHECKSUM_WRONG)
        : ofOpening.damage() > 0;
  }

  private void open(boolean keepFindings) throws IOException {
    Findings fresh = new Findings(settings.findingsPerCode());
    ofOpening = keepFindings ? ofOpening : fresh;
    opened = FileSystemOpener.open(overlay, settings.superblock(), settings.blockSize(), fresh);
  }
}
