package pfsck.repair;

import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import pfsck.check.state.CheckOptions;
import pfsck.ext4.disk.Location;

/** What to repair, and how. Set what differs from the defaults, then give it to a repair. */
public final class RepairRequest {
  final Location target;
  final CheckOptions options;
  final RepairClock clock;
  @Nullable Location journal;
  boolean preview;
  boolean force;
  boolean journalOnly;
  boolean compact;
  boolean discard;
  boolean asE2fsck;
  boolean lossAllowed;
  boolean undoable = true;
  @Nullable Path undoFile;
  @Nullable String undoFolder;

  /** A request to repair, with an undo file, unless the file system is marked clean. */
  public RepairRequest(Location target, CheckOptions options, RepairClock clock) {
    this.target = target;
    this.options = options;
    this.clock = clock;
  }

  /** Names the external journal, which is otherwise looked for by its UUID. */
  public RepairRequest journal(@Nullable Location device) {
    journal = device;
    return this;
  }

  /** Plans the repair, and writes nothing. */
  public RepairRequest preview(boolean only) {
    preview = only;
    return this;
  }

  /** Checks a file system that is marked clean too. */
  public RepairRequest force(boolean always) {
    force = always;
    return this;
  }

  /** Carries out a plan even if it drops most of the files that still look whole. */
  public RepairRequest allowLoss(boolean allowed) {
    lossAllowed = allowed;
    return this;
  }

  /** Does only what a mount would, unless a check is forced. */
  public RepairRequest journalOnly(boolean only) {
    journalOnly = only;
    return this;
  }

  /** Packs the directories, and discards the free blocks, once the file system is clean. */
  public RepairRequest upkeep(boolean compactDirectories, boolean discardFreeBlocks) {
    compact = compactDirectories;
    discard = discardFreeBlocks;
    return this;
  }

  /**
   * Behaves as a boot needs: takes a root that is mounted read-only, checks after a replay only if
   * a check is due, previews what it cannot write to, and saves no undo file for a routine record.
   */
  public RepairRequest asE2fsck() {
    asE2fsck = true;
    return this;
  }

  /** Says whether to write an undo file, and names it, or the folder for its default name. */
  public RepairRequest undo(boolean wanted, @Nullable Path file, @Nullable String folder) {
    undoable = wanted;
    undoFile = file;
    undoFolder = folder;
    return this;
  }
}
