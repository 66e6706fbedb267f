package pfsck.repair.plan;

import static pfsck.ext4.problem.AttributeProblem.ATTRIBUTE_BLOCK_NEEDS_FEATURE;
import static pfsck.ext4.problem.AttributeProblem.VALUE_INODE_HAS_ATTRIBUTES;
import static pfsck.ext4.problem.DirectoryProblem.ENTRY_NAMES_VALUE_INODE;
import static pfsck.ext4.problem.InodeProblem.DELETION_TIME_SET;
import static pfsck.ext4.problem.InodeProblem.INODE_EXTRA_SIZE_INVALID;
import static pfsck.ext4.problem.InodeProblem.INODE_FLAG_NEEDS_FEATURE;
import static pfsck.ext4.problem.InodeProblem.INODE_FRAGMENT_SET;
import static pfsck.ext4.problem.InodeProblem.INODE_TRANSLATOR_OUTSIDE;
import static pfsck.ext4.problem.InodeProblem.LINK_COUNT_NEEDS_DIR_NLINK;
import static pfsck.ext4.problem.InodeProblem.SIZE_NEEDS_LARGE_FILE;
import static pfsck.ext4.problem.InodeProblem.SPECIAL_FILE_HAS_SIZE;

import it.unimi.dsi.fastutil.longs.LongList;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import pfsck.ext4.edit.AttributeStore;
import pfsck.ext4.edit.Directory;
import pfsck.ext4.edit.EditedFile;
import pfsck.ext4.edit.Editor;
import pfsck.ext4.format.Attributes;
import pfsck.ext4.format.BlockMap;
import pfsck.ext4.format.BlockMap.Run;
import pfsck.ext4.format.Feature;
import pfsck.ext4.format.FileSizes;
import pfsck.ext4.format.FileType;
import pfsck.ext4.format.Inode;
import pfsck.ext4.format.Layout;
import pfsck.ext4.format.Views;
import pfsck.ext4.problem.Finding;
import pfsck.ext4.problem.Problem;
import pfsck.ext4.problem.Value;
import pfsck.repair.fate.FileChanges;

/** Fixes to an inode's own fields. Each starts from the inode as earlier fixes left it. */
final class InodeFixes {
  private static final int PERMISSIONS = 07777;
  private static final int ROOT_PERMISSIONS = 0755;

  private final Round round;
  private final Editor editor;
  private final Layout layout;
  private final Evidence evidence;
  private FileSizes sizes;

  InodeFixes(Round round) {
    this.round = round;
    this.editor = round.editor;
    this.layout = round.layout;
    this.evidence = new Evidence(round);
    this.sizes = new FileSizes(layout);
  }

  void enableFeatures(List<Finding> findings) {
    for (Finding finding : findings) {
      Problem problem = finding.problem();
      if (problem == SIZE_NEEDS_LARGE_FILE) {
        round.enable(Feature.LARGE_FILE);
      } else if (problem == LINK_COUNT_NEEDS_DIR_NLINK) {
        round.enable(Feature.DIR_NLINK);
      } else if (problem == ATTRIBUTE_BLOCK_NEEDS_FEATURE) {
        round.enable(Feature.EXT_ATTR);
      } else {
        round.enable(
            problem == INODE_FLAG_NEEDS_FEATURE
                ? Feature.neededBy((int) finding.get(Value.FLAG))
                : Feature.EA_INODE);
      }
    }
  }

  /** Frees nothing: what a cleared inode pointed at may be other files'. */
  void clear(long number) throws IOException {
    if (round.system.mayBeNamed(number) && round.survey.references(number) > 0) {
      round.lost(number, "its inode was beyond repair");
    }
    round.work.files.noteDropped(number);
    editor.write(round.fs.inodeOffset(number), editor.blankInode().buffer());
  }

  void restoreType(long number, int type) throws IOException {
    Inode inode = round.fs.readInode(number);
    boolean mapless = !evidence.ownsBlocks(inode) && evidence.layoutFlags(inode) == 0;
    if (type == FileType.REGULAR && mapless) {
      // A device's number, or a symlink's target, must not be taken for block pointers.
      inode.buffer().put(inode.mapOffset(), new byte[Inode.MAP_SIZE]);
    }
    inode.setMode((inode.mode() & PERMISSIONS) | FileType.toMode(type));
    editor.writeInode(number, inode);
  }

  void restoreLayout(long number) throws IOException {
    Inode inode = round.fs.readInode(number);
    int flags = FileType.hasData(inode.type()) ? evidence.layoutFlags(inode) : 0;
    inode.setFlags((inode.flags() & ~Evidence.LAYOUT_FLAGS) | flags);
    AttributeStore attributes = new AttributeStore(editor);
    if (flags != Inode.INLINE_DATA) {
      if (attributes.inlineData(inode).isPresent()) {
        attributes.setInlineData(inode, Optional.empty());
      }
    } else if (attributes.inlineData(inode).isEmpty()) {
      if (inode.size() > Inode.MAP_SIZE) {
        round.lost(number, "all but the first " + Inode.MAP_SIZE + " bytes");
        inode.setSize(Inode.MAP_SIZE);
      }
      mendExtraSize(inode);
      if (!attributes.setInlineData(inode, Optional.of(Views.NOTHING))) {
        moveOutOfInode(number, inode);
      }
    }
    editor.writeInode(number, inode);
  }

  /** Gives inline data a block, where the inode has no room for the attribute that marks it. */
  private void moveOutOfInode(long number, Inode inode) throws IOException {
    EditedFile file = editor.open(number, inode);
    Directory directory = inode.type() == FileType.DIRECTORY ? Directory.read(editor, file) : null;
    var data = editor.newBlock().put(0, inode.buffer(), inode.mapOffset(), Inode.MAP_SIZE);
    int map = layout.has(Feature.EXTENT) ? Inode.EXTENTS : 0;
    inode.setFlags((inode.flags() & ~Evidence.LAYOUT_FLAGS) | map);
    file.setRuns(List.of(), LongList.of());
    if (directory != null) {
      directory.save();
    } else {
      file.write(0, data);
      file.save();
    }
  }

  void revive(long number) throws IOException {
    Inode inode = round.fs.readInode(number);
    if (evidence.holdsValue(number)) {
      inode.setFlags(inode.flags() | Inode.ATTRIBUTE_VALUE);
    }
    inode.setLinks(inode.type() == FileType.DIRECTORY ? 2 : 1);
    editor.writeInode(number, inode);
    round.work.files.add(FileChanges.Kind.CHANGED, number, "brought back into use");
  }

  void mendFields(long number, List<Finding> findings) throws IOException {
    Inode inode = round.fs.readInode(number);
    for (Finding finding : findings) {
      Problem problem = finding.problem();
      if (problem == DELETION_TIME_SET) {
        inode.setDeletionTime(0);
      } else if (problem == INODE_FRAGMENT_SET) {
        inode.setFragmentAddress(0);
        if (layout.isHurd()) {
          inode.setBlockCount(inode.blockCount() & 0xFFFF_FFFFL);
        }

      } else if (problem == INODE_TRANSLATOR_OUTSIDE) {
        inode.setVersion(0);
      } else if (problem == SPECIAL_FILE_HAS_SIZE) {
        inode.setSize(0);
      } else if (problem == INODE_EXTRA_SIZE_INVALID) {
        mendExtraSize(inode);
      } else if (problem == VALUE_INODE_HAS_ATTRIBUTES) {
        new AttributeStore(editor).setInInode(inode, List.of());
        inode.setAttributeBlock(0);
      } else if (problem == ENTRY_NAMES_VALUE_INODE) {
        inode.setFlags(inode.flags() & ~Inode.ATTRIBUTE_VALUE);
      } else {
        inode.setFlags(inode.flags() & ~(int) finding.get(Value.FLAG));
      }
    }
    editor.writeInode(number, inode);
  }

  /** The attributes start where the extra fields end, so their magic number shows the size. */
  void mendExtraSize(Inode inode) {
    int room = layout.inodeSize() - Inode.OLD_SIZE;

    for (int size = Integer.BYTES; size < room; size += Integer.BYTES) {
      if (inode.buffer().getInt(inode.offset() + Inode.OLD_SIZE + size) == Attributes.MAGIC) {
        inode.setExtraSize(size);
        return;
      }
    }
    if (room > 0 && (inode.extraSize() == 0 || !inode.hasValidExtraSize())) {
      inode.setExtraSize(Editor.EXTRA_SIZE);
    }
  }

  void rebuildMap(long number) throws IOException {
    EditedFile file = editor.open(number);
    MapSalvage salvage = new MapSalvage(round, file);
    if (!salvage.apply()) {
      round.lost(number, "the blocks that its damaged map led to");
    }
    // Nothing but zeros, with the old size and time, would pass for the file in a backup or a
    // restore.
    if (salvage.foundOnlyAnothers()
        && file.inode().type() == FileType.REGULAR
        && round.system.mayBeNamed(number)) {
      clear(number);
      round.setAside(number);
      return;
    }
    if (layout.has(Feature.BIGALLOC)) {
      file.inode().setFlags(file.inode().flags() | Inode.EXTENTS);
    }
    fitSize(file.inode(), file.runs());
    file.save();
  }

  void setSize(long number) throws IOException {
    Inode inode = round.fs.readInode(number);
    List<Run> runs = BlockMap.of(round.fs, inode).runs();
    long written = writtenEnd(runs);
    if (written > 0 && inode.size() == sizes.least(0, written)) {
      inode.setSize(inode.size() + layout.blockSize());
    }
    fitSize(inode, runs);
    editor.writeInode(number, inode);
  }

  private static long writtenEnd(List<Run> runs) {
    long written = 0;
    for (Run run : runs) {
      written = run.unwritten() ? written : run.end();
    }
    return written;
  }

  /** Where only the high half of a size is damaged, the low half still has the exact length. */
  private void fitSize(Inode inode, List<Run> runs) {
    if (inode.type() != FileType.REGULAR) {
      return;
    }
    long written = writtenEnd(runs);
    if (written << layout.blockShift() > sizes.greatest(inode.flags())) {
      // Only with this feature can the file's last blocks be read.
      round.enable(Feature.HUGE_FILE);
      sizes = new FileSizes(layout, true);
    }
    long least = sizes.least(inode.flags(), written);
    long size = inode.size();
    if (size < 0 || size > sizes.greatest(inode.flags())) {
      size &= 0xFFFF_FFFFL;
    }
    boolean fits = size >= least && size <= sizes.greatest(inode.flags());
    inode.setSize(
        fits ? size : Math.min(written << layout.blockShift(), sizes.greatest(inode.flags())));
  }

  void restoreRoot() throws IOException {
    int directory = FileType.toMode(FileType.DIRECTORY);
    Inode inode = round.fs.readInode(Inode.ROOT);
    editor.space().markInode(Inode.ROOT, true, true);
    if (evidence.beginsWithDot(Inode.ROOT, inode)) {
      int permissions = inode.mode() & PERMISSIONS;
      inode.setMode(directory | (permissions == 0 ? ROOT_PERMISSIONS : permissions));
      inode.setLinks(Math.max(2, inode.links()));
      inode.setDeletionTime(0);
      editor.writeInode(Inode.ROOT, inode);
    } else {
      EditedFile root = editor.create(Inode.ROOT, directory | ROOT_PERMISSIONS, round.work.now);
      root.inode().setLinks(2);
      Directory.empty(editor, root, Inode.ROOT).save();
      round.lost(Inode.ROOT, "the names in the root directory");
    }
  }

  void markDeleted(long number) throws IOException {
    Inode inode = round.fs.readInode(number);
    boolean free = inode.links() == 0 && !round.system.contains(number);
    if (!free) {
      inode.setDeletionTime(0);
    } else if (inode.deletionTime() < layout.inodes()) {
      inode.setDeletionTime(round.deletionTime());
    }
    editor.writeInode(number, inode);
  }

  /** A fix that changed the blocks has counted them again, and its count stands. */
  void setBlockCount(long number, Finding finding) throws IOException {
    if (!editor.hasRecounted(number)) {
      Inode inode = round.fs.readInode(number);
      inode.setBlockCount(finding.get(Value.EXPECTED));
      editor.writeInode(number, inode);
    }
  }
}
