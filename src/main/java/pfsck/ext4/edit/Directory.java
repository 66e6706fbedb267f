package pfsck.ext4.edit;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import pfsck.ext4.format.BlockMap.Run;
import pfsck.ext4.format.DirectoryEntry;
import pfsck.ext4.format.Inode;
import pfsck.ext4.format.Layout;
import pfsck.ext4.format.Names;
import pfsck.ext4.format.Views;

/**
 * A directory's names, in memory. It reads all that can be read, going on after a broken entry, and
 * {@link #save} writes the whole directory afresh. Link counts are the caller's. Not thread-safe.
 */
public final class Directory {
  /** An inline directory starts with its parent's number, in place of "." and "..". */
  static final int INLINE_PARENT_SIZE = 4;

  private final Editor editor;
  private final Layout layout;
  private final EditedFile file;
  private final DirectoryEntry view;
  private final List<NewEntry> entries = new ArrayList<>();
  private final List<NewEntry> salvaged = new ArrayList<>();
  private long parent;
  private boolean whole;

  private Directory(Editor editor, EditedFile file) {
    this.editor = editor;
    this.layout = editor.layout();
    this.file = file;
    this.view = new DirectoryEntry(layout);
    this.whole = file.isWhole();
  }

  /** A directory with no names yet, whatever the file holds. */
  public static Directory empty(Editor editor, EditedFile file, long parent) {
    Directory directory = new Directory(editor, file);
    directory.parent = parent;
    return directory;
  }

  public static Directory read(Editor editor, EditedFile file) throws IOException {
    Directory directory = new Directory(editor, file);
    if (file.inode().has(Inode.INLINE_DATA)) {
      directory.readInline();
    } else {
      directory.readBlocks();
    }
    return directory;
  }

  public EditedFile file() {
    return file;
  }

  /** What ".." names, or 0 if there is no such entry. */
  public long parent() {
    return parent;
  }

  public void setParent(long inode) {
    parent = inode;
  }

  /** Every name but "." and "..". Change the list to change the directory. */
  public List<NewEntry> entries() {
    return entries;
  }

  /** Those of the entries that were found by searching past a broken one, and may be stale. */
  public List<NewEntry> salvaged() {
    return salvaged;
  }

  /** Whether the map and every chain of entries could be followed to its end. */
  public boolean isWhole() {
    return whole;
  }

  /** A new set of the names that are taken. */
  public Set<ByteBuffer> names() {
    return entries.stream().map(NewEntry::name).collect(Collectors.toCollection(HashSet::new));
  }

  public Optional<NewEntry> find(byte[] name) {
    ByteBuffer wanted = ByteBuffer.wrap(name);
    return entries.stream().filter(entry -> entry.name().equals(wanted)).findFirst();
  }

  /** Removes a name, and gives its entry if it had one. */
  public Optional<NewEntry> remove(byte[] name) {
    Optional<NewEntry> found = find(name);
    found.ifPresent(entries::remove);
    return found;
  }

  /** Writes the entries, with an index where one is due, and saves the file. */
  public void save() throws IOException {
    new DirectoryWriter(editor, this).write();
    file.save();
  }

  /** Whether names are hashed with a key, so that each entry carries its own hash. */
  boolean storesHashes() {
    return file.inode().has(Inode.ENCRYPTED) && file.inode().has(Inode.CASEFOLD);
  }

  private void readInline() {
    Inode inode = file.inode();
    parent = inode.pointer(0);
    int start = inode.mapOffset();
    readChain(inode.buffer(), start + INLINE_PARENT_SIZE, start + Inode.MAP_SIZE);
    new AttributeStore(editor)
        .inlineData(inode)
        .ifPresent(
            rest -> readChain(Editor.zeros(rest.limit()).put(rest.slice()), 0, rest.limit()));
  }

  private void readBlocks() throws IOException {
    int size = layout.blockSize();
    for (Run run : file.runs()) {
      for (long i = 0; i < run.length(); i++) {
        ByteBuffer block = editor.fs().readBlock(run.start() + i);
        // A block of the index may still end in the tail that it had as a leaf.
        boolean index =
            (file.inode().has(Inode.INDEXED) && run.logical() + i == 0)
                || view.wrap(block, 0).length() == size;
        boolean tail = !index && layout.hasChecksums() && DirectoryEntry.hasTail(block, size);
        readChain(block, 0, tail ? size - DirectoryEntry.TAIL_SIZE : size);
      }
    }
  }

  private void readChain(ByteBuffer buffer, int start, int end) {
    boolean broken = false;
    for (int at = start; end - at >= DirectoryEntry.MIN_SIZE; ) {
      view.wrap(buffer, at);
      if (view.fitsBefore(end)) {
        take(view.nameLength(), end, broken);
        at += view.length();
        continue;
      }
      // One of the two lengths is wrong. Trust whichever of them makes sense.
      whole = false;
      if (hasOverlongName(buffer, at, end)) {
        take(view.length() - DirectoryEntry.HEADER_SIZE, end, true);
        at += view.length();
      } else if (isPlausible(end)) {
        take(view.nameLength(), end, broken);
        at += DirectoryEntry.sizeFor(view.nameLength());
      } else {
        at += Integer.BYTES;
      }
      broken = true;
      while (end - at >= DirectoryEntry.MIN_SIZE
          && !(view.wrap(buffer, at).fitsBefore(end) && isPlausible(end))) {
        at += Integer.BYTES;
      }
    }
  }

  /** Whether an entry that cannot hold its name still leads on, entry by entry, to the very end. */
  private boolean hasOverlongName(ByteBuffer buffer, int at, int end) {
    int length = view.length();
    if (file.inode().has(Inode.ENCRYPTED)
        || length < DirectoryEntry.MIN_SIZE
        || length % Integer.BYTES != 0) {
      return false;
    }
    DirectoryEntry next = new DirectoryEntry(layout);
    int reached = at + length;
    while (next.wrap(buffer, reached).fitsBefore(end)) {
      reached += next.length();
    }
    return reached == end;
  }

  /** The first bytes of the name in view, without the padding that too great a length adds. */
  private byte[] unpadded(int length) {
    while (length > 1
        && !file.inode().has(Inode.ENCRYPTED)
        && view.buffer().get(view.nameOffset() + length - 1) == 0) {
      length--;
    }
    return Views.bytes(view.buffer(), view.nameOffset(), length);
  }

  /** Whether the entry in view could name a file, whatever its length says. */
  private boolean isPlausible(int end) {
    if (!editor.fs().hasInode(view.inode())
        || view.nameLength() == 0
        || view.nameOffset() + view.nameLength() > end) {
      return false;
    }
    return !Names.hasForbidden(view.name()) || file.inode().has(Inode.ENCRYPTED);
  }

  private void take(int nameLength, int end, boolean afterBreak) {
    if (view.inode() == 0 || nameLength == 0) {
      return;
    }
    byte[] name = unpadded(nameLength);
    int dots = DirectoryEntry.dotsIn(ByteBuffer.wrap(name), 0, name.length);
    if (dots == 2 && parent == 0) {
      parent = view.inode();
    } else if (dots == 0) {
      int after = view.offset() + DirectoryEntry.sizeFor(nameLength);
      boolean hashed = storesHashes() && after + DirectoryEntry.STORED_HASH_SIZE <= end;
      long hashes = hashed ? view.buffer().getLong(after) : 0;
      NewEntry entry = new NewEntry(ByteBuffer.wrap(name), view.inode(), view.type(), hashes);
      entries.add(entry);
      if (afterBreak) {
        salvaged.add(entry);
      }
    }
  }
}
