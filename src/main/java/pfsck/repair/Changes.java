package pfsck.repair;

import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import pfsck.base.host.BlockDevice;
import pfsck.base.host.DeviceNumber;
import pfsck.base.io.Overlay;
import pfsck.ext4.disk.Contents;
import pfsck.ext4.format.Superblock;
import pfsck.ext4.format.Superblock.Field;
import pfsck.repair.write.Commit;
import pfsck.repair.write.RepairWriter;
import pfsck.repair.write.Target;
import pfsck.repair.write.UndoPlace;

/** The overlays in which a file system and its external journal are changed, and their writing. */
final class Changes implements Closeable {
  /** Pending changes beyond this go to a nameless file. */
  private static final long OVERLAY_MEMORY = 32L << 20;

  final Overlay overlay;
  final @Nullable Overlay log;

  private final RepairRequest request;
  private final Target target;
  private final @Nullable Target journal;
  private final @Nullable UndoPlace undo;
  private final @Nullable UndoPlace journalUndo;
  private boolean undoSaved;

  /** Chooses the undo files now, so that a bad name is refused before the work. */
  Changes(RepairRequest request, Target target, @Nullable Target journal) throws IOException {
    this.request = request;
    this.target = target;
    this.journal = journal;
    undo =
        request.preview || !request.undoable
            ? null
            : UndoPlace.choose(request.target.path(), request.undoFile, request.undoFolder);
    journalUndo =
        undo == null || journal == null ? null : undo.forJournal(journal.location().path());
    Path spill = spillFolder(undo);
    overlay = new Overlay(target.device(), spill, OVERLAY_MEMORY);
    log = journal == null ? null : new Overlay(journal.device(), spill, OVERLAY_MEMORY);
    Optional<Long> number = newJournalNumber(target, journal);
    if (number.isPresent()) {
      Superblock.changePrimary(overlay, primary -> primary.set(Field.JOURNAL_DEVICE, number.get()));
    }
  }

  /** /tmp may be in memory, which spilling is meant to spare. At boot there may be only /run. */
  private static Path spillFolder(@Nullable UndoPlace undo) {
    Path temporary = Path.of(System.getProperty("java.io.tmpdir"));
    return undo != null
        ? undo.folder()
        : Stream.of(Path.of("/var/tmp"), temporary, Path.of("/run"))
            .filter(Files::isWritable)
            .findFirst()
            .orElse(temporary);
  }

  /** The journal's device number, if the superblock has another. A mount goes by that number. */
  static Optional<Long> newJournalNumber(Target target, @Nullable Target journal)
      throws IOException {
    Superblock primary = Contents.primaryOf(target.device()).orElse(null);
    if (journal == null
        || primary == null
        || primary.get(Field.JOURNAL_INODE) != 0
        || !journal.location().isWhole()
        || Contents.primaryOf(journal.device())
            .filter(label -> label.uuid().equals(primary.journalUuid()))
            .isEmpty()) {
      return Optional.empty();
    }
    return BlockDevice.numberAt(journal.location().path())
        .filter(now -> !now.equals(DeviceNumber.decode(primary.get(Field.JOURNAL_DEVICE))))
        .map(DeviceNumber::encode);
  }

  /**
   * Saves the undo files and writes.
   *
   * @param routine the commit only records a check, which is not worth a file at every boot
   */
  void write(Commit commit, int blockSize, boolean routine, Operator operator) throws IOException {
    undoSaved = undo != null && !(routine && request.asE2fsck && request.undoFile == null);
    RepairWriter writer = new RepairWriter();
    writer.add(commit, target, undoSaved ? undo : null);
    if (journal != null && log != null) {
      Commit emptying = new Commit(log, blockSize, block -> Commit.Stage.CHANGED, null);
      writer.add(emptying, journal, journalUndo);
    }
    writer.write(operator::aboutToWrite);
  }

  boolean isUndoable() {
    return undoSaved;
  }

  @Override
  public void close() throws IOException {
    try (overlay) {
      if (log != null) {
        log.close();
      }
    }
  }
}
