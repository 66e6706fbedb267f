package pfsck.ext4.recovery;

import it.unimi.dsi.fastutil.longs.LongList;
import it.unimi.dsi.fastutil.longs.LongSet;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import pfsck.base.cancel.Cancellation;
import pfsck.base.io.Overlay;
import pfsck.ext4.edit.AttributeStore;
import pfsck.ext4.edit.Directory;
import pfsck.ext4.edit.EditedFile;
import pfsck.ext4.edit.Editor;
import pfsck.ext4.edit.NewEntry;
import pfsck.ext4.format.BlockMap.Run;
import pfsck.ext4.format.FileType;
import pfsck.ext4.format.FoldedName;
import pfsck.ext4.format.Inode;
import pfsck.ext4.format.Layout;
import pfsck.ext4.problem.Findings;
import pfsck.ext4.quota.QuotaChange;

/**
 * The files that fast commits change, held in memory until all records have been applied.
 *
 * <p>The records leave out much: directory blocks, extent trees, bitmaps, quota, and the deletion
 * of an inode. All that is worked out at the end, when every block that a record names is marked,
 * so that nothing new is put on one. Link counts follow from the names that came and went.
 */
final class ChangedFiles {
  /** One inode number. It may be freed and used again within a transaction. */
  private static final class Slot {
    private final long number;

    /** Null while the inode is free. */
    private @Nullable EditedFile file;

    private @Nullable Directory directory;
    private final Map<ByteBuffer, NewEntry> entries = new LinkedHashMap<>();
    private long names;
    private long newSubdirectories;

    Slot(long number) {
      this.number = number;
    }

    int type() {
      return file == null ? FileType.UNKNOWN : file.inode().type();
    }
  }

  private final Editor editor;
  private final Layout layout;
  private final LongSet orphans;
  private final QuotaChange quota;
  private final Findings findings;
  private final Map<Long, Optional<Slot>> slots = new TreeMap<>();

  /** The {@code orphans} keep their place on the list, and are released with the others later. */
  ChangedFiles(Editor editor, LongSet orphans, Findings findings) {
    this.editor = editor;
    this.findings = findings;
    this.layout = editor.layout();
    this.orphans = orphans;
    this.quota = new QuotaChange(editor);
  }

  /** Takes an inode's fields from {@code logged}. Its map comes from other records. */
  boolean setInode(long number, ByteBuffer logged) throws IOException {
    Inode next = editor.blankInode();
    next.buffer().put(0, logged, 0, logged.limit());
    Slot slot = slot(number);
    if (slot == null
        || next.type() == FileType.UNKNOWN
        || Inode.OLD_SIZE + next.extraSize() > layout.inodeSize()) {
      return false;
    }
    EditedFile file = slot.file;
    long link = file != null && orphans.contains(number) ? file.inode().deletionTime() : 0;
    if (file != null && file.inode().generation() != next.generation()) {
      release(slot, file);
      file = null;
    }
    if (file == null) {
      file = editor.create(number, next.mode(), 0);
      slot.file = file;
      if (next.type() == FileType.DIRECTORY) {
        slot.directory = Directory.empty(editor, file, 0);
        file.inode().setLinks(2);
      }
    } else if (file.inode().type() != next.type()) {
      return false;
    }
    next.setDeletionTime(link);
    copyFields(next, logged.limit(), file);
    return true;
  }

  private void copyFields(Inode from, int length, EditedFile file) {
    Inode to = file.inode();
    boolean wasInline = to.has(Inode.INLINE_DATA);
    boolean mapped =
        FileType.hasData(from.type()) && !from.has(Inode.INLINE_DATA) && !from.isFastSymlink();
    from.setLinks(to.links());
    from.setAttributeBlock(to.attributeBlock());
    if (mapped) {
      from.buffer().put(from.mapOffset(), to.buffer(), to.mapOffset(), Inode.MAP_SIZE);
    }
    if (mapped && (wasInline || from.has(Inode.EXTENTS) != to.has(Inode.EXTENTS))) {
      file.setRuns(file.runs(), LongList.of(file.treeBlocks().toLongArray()));
    }
    to.buffer().put(to.offset(), from.buffer(), 0, length);
    if (mapped && wasInline) {
      new AttributeStore(editor).setInlineData(to, Optional.empty());
    }
  }

  boolean map(long number, Run run) throws IOException {
    EditedFile file = regularFile(slot(number));
    if (file != null) {
      file.map(run);
    }
    return file != null;
  }

  boolean unmap(long number, long from, long to) throws IOException {
    Slot slot = slot(number);
    EditedFile file = regularFile(slot);
    if (file != null) {
      file.unmap(from, to);
    }
    return slot != null;
  }

  private static @Nullable EditedFile regularFile(@Nullable Slot slot) {
    return slot != null && slot.type() == FileType.REGULAR ? slot.file : null;
  }

  boolean link(long parent, byte[] name, long number) throws IOException {
    Slot directory = directory(parent);
    Slot child = slot(number);
    if (directory == null || child == null) {
      // A directory that came and went in one transaction is never logged, but its names may be.
      return child != null && isFree(parent);
    }
    NewEntry entry = NewEntry.of(name, number, child.type());
    remove(directory, directory.entries.get(entry.name()));
    directory.entries.put(entry.name(), entry);
    child.names++;
    if (child.type() == FileType.DIRECTORY) {
      directory.newSubdirectories++;
      if (child.directory != null) {
        child.directory.setParent(parent);
      }
    }
    return true;
  }

  boolean unlink(long parent, byte[] name, long number) throws IOException {
    Slot directory = directory(parent);
    if (directory == null || slot(number) == null) {
      return directory == null && isFree(parent);
    }
    NewEntry entry = directory.entries.get(ByteBuffer.wrap(name));
    if (entry == null && directory.file != null && directory.file.inode().has(Inode.CASEFOLD)) {
      entry = spelledOtherwise(directory.entries.values(), name, number);
    }
    remove(directory, entry != null && entry.inode() == number ? entry : null);
    return true;
  }

  private @Nullable NewEntry spelledOtherwise(
      Collection<NewEntry> entries, byte[] name, long number) {
    ByteBuffer wanted = folded(name);
    return entries.stream()
        .filter(entry -> entry.inode() == number && folded(entry.nameBytes()).equals(wanted))
        .findFirst()
        .orElse(null);
  }

  private ByteBuffer folded(byte[] name) {
    FoldedName folded = new FoldedName();
    folded.fold(editor.newBlock().put(0, name), 0, name.length);
    return folded.buffer().slice(0, folded.length());
  }

  private void remove(Slot directory, @Nullable NewEntry entry) throws IOException {
    if (entry != null) {
      directory.entries.remove(entry.name());
      Slot child = slot(entry.inode());
      if (child != null) {
        child.names--;
        directory.newSubdirectories -= child.type() == FileType.DIRECTORY ? 1 : 0;
      }
    }
  }

  /** Writes everything but the bitmaps, which the editor holds. */
  void save(Overlay overlay, Cancellation cancellation) throws IOException {
    List<Slot> all = slots.values().stream().flatMap(Optional::stream).toList();
    for (Slot slot : all) {
      if (slot.file != null && slot.names <= 0 && !orphans.contains(slot.number)) {
        release(slot, slot.file);
      }
    }
    for (Slot slot : all) {
      for (Run run : slot.file == null ? List.<Run>of() : slot.file.runs()) {
        editor.space().markBlocks(run.start(), run.length(), true);
      }
    }
    for (Slot slot : all) {
      cancellation.check();
      if (slot.file != null) {
        save(slot, slot.file);
      }
    }
    quota.writeTo(overlay);
  }

  private void save(Slot slot, EditedFile file) throws IOException {
    Inode inode = file.inode();
    if (slot.type() != FileType.DIRECTORY || slot.names <= 0) {
      inode.setLinks((int) Math.max(0, slot.names));
    } else if (inode.links() != 1) {
      long links = inode.links() + slot.newSubdirectories;
      inode.setLinks(links > Inode.MAX_LINKS ? 1 : (int) links);
    }
    Directory directory = slot.directory;
    if (directory == null) {
      file.save();
    } else {
      directory.entries().clear();
      for (NewEntry entry : slot.entries.values()) {
        Slot child = slots.getOrDefault(entry.inode(), Optional.empty()).orElse(null);
        if (child == null || child.file != null) {
          directory.entries().add(child == null ? entry : entry.withType(child.type()));
        }
      }
      directory.save();
    }
    quota.charge(inode);
  }

  private void release(Slot slot, EditedFile file) throws IOException {
    file.release(Orphans.deletionTime(layout));
    slot.file = null;
    slot.directory = null;
    slot.entries.clear();
    slot.newSubdirectories = 0;
  }

  private boolean isFree(long number) throws IOException {
    Slot slot = slot(number);
    return slot != null && (slot.type() != FileType.DIRECTORY || slot.names <= 0);
  }

  /** A directory with its entries read, or null if it is none or is damaged. */
  private @Nullable Slot directory(long number) throws IOException {
    Slot slot = slot(number);
    if (slot == null || slot.file == null || slot.type() != FileType.DIRECTORY) {
      return null;
    }
    if (slot.directory == null) {
      Directory directory = Directory.read(editor, slot.file);
      if (!directory.isWhole()) {
        return null;
      }
      Soundness.verifyDirectory(editor, slot.file, findings);
      directory.entries().forEach(entry -> slot.entries.put(entry.name(), entry));
      slot.directory = directory;
    }
    return slot;
  }

  /** Null for a number that no file can have, and for a damaged file. */
  private @Nullable Slot slot(long number) throws IOException {
    Optional<Slot> slot = slots.get(number);
    if (slot == null) {
      slot = load(number);
      slots.put(number, slot);
    }
    return slot.orElse(null);
  }

  private Optional<Slot> load(long number) throws IOException {
    if ((number != Inode.ROOT && number < layout.firstInode()) || !editor.fs().hasInode(number)) {
      return Optional.empty();
    }
    Slot slot = new Slot(number);
    if (editor.space().usesInode(number)) {
      EditedFile file = editor.open(number);
      if (!Soundness.holds(editor, file)) {
        return Optional.empty();
      }
      int links = file.inode().links();
      slot.file = file;
      slot.names = slot.type() == FileType.DIRECTORY ? Math.min(1, links) : links;
      quota.refund(file.inode());
    }
    return Optional.of(slot);
  }
}
