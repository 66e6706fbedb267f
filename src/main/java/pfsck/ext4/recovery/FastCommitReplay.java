package pfsck.ext4.recovery;

import static pfsck.ext4.problem.JournalProblem.JOURNAL_FAST_COMMIT_UNUSABLE;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Optional;
import pfsck.base.cancel.Cancellation;
import pfsck.base.io.Overlay;
import pfsck.ext4.edit.Editor;
import pfsck.ext4.edit.NoSpaceException;
import pfsck.ext4.format.BlockMap.Run;
import pfsck.ext4.format.ExtentNode;
import pfsck.ext4.format.Feature;
import pfsck.ext4.format.FileSystem;
import pfsck.ext4.format.Geometry;
import pfsck.ext4.format.GroupTable;
import pfsck.ext4.format.Inode;
import pfsck.ext4.format.Layout;
import pfsck.ext4.format.Superblock;
import pfsck.ext4.format.Views;
import pfsck.ext4.journal.FastCommitLog;
import pfsck.ext4.journal.FastCommitLog.Change;
import pfsck.ext4.problem.Findings;

/** Validates each record of the fast commits, and hands it to {@link ChangedFiles}. */
final class FastCommitReplay {
  private static final int WORD = Integer.BYTES;
  private static final int LONGEST_NAME = 255;

  private final Layout layout;
  private final ChangedFiles files;

  private FastCommitReplay(Layout layout, ChangedFiles files) {
    this.layout = layout;
    this.files = files;
  }

  /** Replays onto what the overlay holds now, and says whether it wrote. */
  static boolean run(
      List<Change> records, Overlay overlay, Findings findings, Cancellation cancellation)
      throws IOException {
    Optional<FileSystem> fs = reopen(overlay);
    if (fs.isEmpty() || records.isEmpty()) {
      records.forEach(change -> report(findings, change));
      return false;
    }
    Editor editor = new Editor(overlay, fs.get());
    ChangedFiles files =
        new ChangedFiles(editor, Orphans.listed(fs.get(), overlay, cancellation), findings);
    FastCommitReplay replay = new FastCommitReplay(editor.layout(), files);
    for (Change change : records) {
      cancellation.check();
      if (!replay.apply(change)) {
        report(findings, change);
      }
    }
    try {
      files.save(overlay, cancellation);
    } catch (NoSpaceException e) {
      report(findings, records.get(records.size() - 1));
    }
    editor.flushToPrimary();
    return true;
  }

  private static void report(Findings findings, Change change) {
    findings.add(JOURNAL_FAST_COMMIT_UNUSABLE, change.type(), change.word(0));
  }

  /** The log has changed the descriptors. Blocks are allocated here, so only sound ones will do. */
  private static Optional<FileSystem> reopen(Overlay overlay) throws IOException {
    Superblock superblock = new Superblock(overlay.read(Superblock.OFFSET, Superblock.SIZE));
    if (!superblock.hasMagic()
        || !superblock.checksumMatches()
        || !Feature.unchecked(superblock).isEmpty()
        || Geometry.fault(superblock).isPresent()) {
      return Optional.empty();
    }
    Layout layout = new Layout(superblock);
    if (!GroupTable.fits(layout) || layout.blocks() > overlay.size() >> layout.blockShift()) {
      return Optional.empty();
    }
    GroupTable groups = GroupTable.read(overlay, layout, 0);
    for (int group = 0; group < layout.groups(); group++) {
      long table = groups.get(group, GroupTable.Field.INODE_TABLE);
      if (!layout.contains(table, layout.inodeTableBlocks())
          || !layout.contains(groups.get(group, GroupTable.Field.BLOCK_BITMAP), 1)
          || !layout.contains(groups.get(group, GroupTable.Field.INODE_BITMAP), 1)) {
        return Optional.empty();
      }
    }
    return Optional.of(new FileSystem(overlay, layout, groups));
  }

  private boolean apply(Change change) throws IOException {
    ByteBuffer value = change.value();
    int rest = value.limit() - WORD;
    long number = change.word(0);
    return switch (change.type()) {
      case FastCommitLog.INODE ->
          rest >= Inode.OLD_SIZE
              && rest <= layout.inodeSize()
              && files.setInode(number, value.slice(WORD, rest));
      case FastCommitLog.ADD_RANGE -> rest == ExtentNode.ENTRY_SIZE && addRange(number, value);
      case FastCommitLog.DELETE_RANGE ->
          rest == 2 * WORD && files.unmap(number, change.word(1), change.word(1) + change.word(2));
      default -> rest > WORD && rest - WORD <= LONGEST_NAME && changeName(change);
    };
  }

  private boolean addRange(long number, ByteBuffer value) throws IOException {
    // The record holds one extent, seen here as the first entry of a node.
    ExtentNode node = new ExtentNode().wrap(value, WORD - ExtentNode.HEADER_SIZE, Inode.MAP_SIZE);
    Run run = new Run(node.logical(0), node.start(0), node.length(0), node.isUnwritten(0));
    return ExtentNode.isValid(layout, run.logical(), run.start(), run.length())
        && files.map(number, run);
  }

  private boolean changeName(Change change) throws IOException {
    byte[] name = Views.bytes(change.value(), 2 * WORD, change.value().limit() - 2 * WORD);
    return change.type() == FastCommitLog.UNLINK
        ? files.unlink(change.word(0), name, change.word(1))
        : files.link(change.word(0), name, change.word(1));
  }
}
