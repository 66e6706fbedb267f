package pfsck.ext4.edit;

import it.unimi.dsi.fastutil.longs.LongList;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import pfsck.ext4.format.DirectoryEntry;
import pfsck.ext4.format.Feature;
import pfsck.ext4.format.FileType;
import pfsck.ext4.format.FoldedName;
import pfsck.ext4.format.HtreeNode;
import pfsck.ext4.format.Inode;
import pfsck.ext4.format.Layout;
import pfsck.ext4.format.NameHash;
import pfsck.ext4.format.Superblock;

/** Lays a directory's entries out inline, in a plain list of blocks, or under a hashed index. */
final class DirectoryWriter {
  private static final byte[] DOT = {'.'};
  private static final byte[] DOT_DOT = {'.', '.'};

  private record Hashed(int hash, NewEntry entry) {}

  /** A block of the directory, and the lowest hash in or under it. */
  private record Child(int hash, int block) {}

  private final Editor editor;
  private final Layout layout;
  private final Directory directory;
  private final EditedFile file;
  private final Inode inode;
  private final int leafSize;
  private final List<ByteBuffer> blocks = new ArrayList<>();

  DirectoryWriter(Editor editor, Directory directory) {
    this.editor = editor;
    this.layout = editor.layout();
    this.directory = directory;
    this.file = directory.file();
    this.inode = file.inode();
    this.leafSize = layout.blockSize() - (layout.hasChecksums() ? DirectoryEntry.TAIL_SIZE : 0);
  }

  void write() throws IOException {
    if (inode.has(Inode.INLINE_DATA)) {
      if (file.number() != Inode.ROOT && writeInline()) {
        return;
      }
      new AttributeStore(editor).setInlineData(inode, Optional.empty());
      int map = layout.has(Feature.EXTENT) ? Inode.EXTENTS : 0;
      inode.setFlags((inode.flags() & ~(Inode.INLINE_DATA | Inode.EXTENTS)) | map);
      file.setRuns(List.of(), LongList.of());
    }
    List<NewEntry> all = new ArrayList<>(dots());
    all.addAll(directory.entries());
    List<List<NewEntry>> leaves = split(all);
    int owned = 0;
    while (file.physical(owned) != 0) {
      owned++;
    }
    // A plain directory with room to spare keeps it: that is what lost+found is made with.
    boolean plain = !inode.has(Inode.INDEXED) && leaves.size() <= owned;
    boolean indexed = !plain && leaves.size() > 1 && layout.has(Feature.DIR_INDEX) && layOutIndex();
    if (!indexed) {
      blocks.clear();
      for (int i = 0; i < (plain ? owned : leaves.size()); i++) {
        blocks.add(leaf(i < leaves.size() ? leaves.get(i) : List.of()));
      }
    }
    inode.setFlags(indexed ? inode.flags() | Inode.INDEXED : inode.flags() & ~Inode.INDEXED);
    if (!isUnchanged()) {
      file.vacate(blocks.size());
    }
    file.truncate((long) blocks.size() << layout.blockShift());
    for (int i = 0; i < blocks.size(); i++) {
      file.allocate(i);
    }
    // Whatever can run out of space comes before the first name is overwritten.
    file.save();
    for (int i = 0; i < blocks.size(); i++) {
      file.write(i, blocks.get(i));
    }
  }

  private boolean isUnchanged() throws IOException {
    for (int i = 0; i < blocks.size(); i++) {
      long place = file.physical(i);
      if (place == 0 || !editor.fs().readBlock(place).equals(blocks.get(i))) {
        return false;
      }
    }
    return true;
  }

  private List<NewEntry> dots() {
    return List.of(
        NewEntry.of(DOT, file.number(), FileType.DIRECTORY),
        NewEntry.of(DOT_DOT, directory.parent(), FileType.DIRECTORY));
  }

  private boolean writeInline() {
    List<NewEntry> all = directory.entries();
    int room = Inode.MAP_SIZE - Directory.INLINE_PARENT_SIZE;
    int first = fitting(all, 0, room);
    List<NewEntry> others = all.subList(first, all.size());
    long restSize = others.stream().mapToLong(this::sizeOf).sum();
    if (restSize > layout.inodeSize()) {
      return false;
    }
    ByteBuffer rest = pack(others, Editor.zeros((int) restSize), (int) restSize);
    if (!new AttributeStore(editor).setInlineData(inode, Optional.of(rest))) {
      return false;
    }
    ByteBuffer head = pack(all.subList(0, first), Editor.zeros(room), room);
    inode.setPointer(0, directory.parent());
    inode.buffer().put(inode.mapOffset() + Directory.INLINE_PARENT_SIZE, head, 0, room);
    inode.setSize(Inode.MAP_SIZE + restSize);
    inode.setFlags(inode.flags() & ~Inode.INDEXED);
    return true;
  }

  /** Fills {@link #blocks} with a root, leaves and interior nodes, unless it would be too deep. */
  private boolean layOutIndex() {
    int version = hashVersion();
    List<Hashed> sorted = hashed(version);
    ByteBuffer rootBlock = pack(dots(), editor.newBlock(), layout.blockSize());
    blocks.add(rootBlock);
    List<Child> level = new ArrayList<>();
    int next = 0;
    for (List<NewEntry> entries : split(sorted.stream().map(Hashed::entry).toList())) {
      int hash = sorted.get(next).hash;
      boolean continued = next > 0 && sorted.get(next - 1).hash == hash;
      level.add(new Child(continued ? hash | 1 : hash, blocks.size()));
      blocks.add(leaf(entries));
      next += entries.size();
    }
    HtreeNode root = new HtreeNode(layout).wrapRoot(rootBlock, 0);
    int levels = 0;
    for (; level.size() > root.capacity(); levels++) {
      level = interiorNodes(level);
    }
    root.setRootInfo(version, levels);
    fill(root, level);
    return levels <= root.maxLevels();
  }

  private List<Child> interiorNodes(List<Child> children) {
    List<Child> nodes = new ArrayList<>();
    for (int from = 0, to; from < children.size(); from = to) {
      ByteBuffer block = pack(List.of(), editor.newBlock(), layout.blockSize());
      HtreeNode node = new HtreeNode(layout).wrapInterior(block, 0);
      to = Math.min(children.size(), from + node.capacity());
      fill(node, children.subList(from, to));
      nodes.add(new Child(children.get(from).hash, blocks.size()));
      blocks.add(block);
    }
    return nodes;
  }

  private void fill(HtreeNode node, List<Child> children) {
    node.setCount(children.size());
    for (int i = 0; i < children.size(); i++) {
      node.setEntry(i, children.get(i).hash, children.get(i).block);
    }
    if (layout.hasChecksums()) {
      node.seal(editor.checksums(), file.seed());
    }
  }

  private int hashVersion() {
    if (directory.storesHashes()) {
      return NameHash.SIPHASH;
    }
    long preferred = editor.superblock().get(Superblock.Field.DEFAULT_HASH);
    return preferred <= NameHash.TEA ? (int) preferred : NameHash.HALF_MD4;
  }

  private List<Hashed> hashed(int version) {
    NameHash hasher = new NameHash(layout);
    FoldedName folded = inode.has(Inode.CASEFOLD) ? new FoldedName() : null;
    ByteBuffer name = editor.newBlock();
    List<Hashed> all = new ArrayList<>();
    for (NewEntry entry : directory.entries()) {
      int length = entry.name().limit();
      name.put(0, entry.name(), 0, length);
      int hash;
      if (version == NameHash.SIPHASH) {
        hash = (int) entry.storedHashes() & ~1;
      } else if (folded != null) {
        folded.fold(name, 0, length);
        hash = hasher.of(version, folded.buffer(), 0, folded.length());
      } else {
        hash = hasher.of(version, name, 0, length);
      }
      all.add(new Hashed(hash, entry));
    }
    all.sort(Comparator.comparingLong(each -> Integer.toUnsignedLong(each.hash)));
    return all;
  }

  private List<List<NewEntry>> split(List<NewEntry> entries) {
    List<List<NewEntry>> leaves = new ArrayList<>();
    for (int from = 0, to; from < entries.size(); from = to) {
      to = fitting(entries, from, leafSize);
      leaves.add(entries.subList(from, to));
    }
    return leaves;
  }

  /** The index after the last entry, counting from {@code from}, that fits in this many bytes. */
  private int fitting(List<NewEntry> entries, int from, int room) {
    int to = from;
    for (int left = room; to < entries.size() && sizeOf(entries.get(to)) <= left; to++) {
      left -= sizeOf(entries.get(to));
    }
    return to;
  }

  private int sizeOf(NewEntry entry) {
    int size = DirectoryEntry.sizeFor(entry.name().limit());
    return hasStoredHash(entry) ? size + DirectoryEntry.STORED_HASH_SIZE : size;
  }

  private boolean hasStoredHash(NewEntry entry) {
    return directory.storesHashes()
        && !entry.name().equals(ByteBuffer.wrap(DOT))
        && !entry.name().equals(ByteBuffer.wrap(DOT_DOT));
  }

  private ByteBuffer leaf(List<NewEntry> entries) {
    ByteBuffer block = pack(entries, editor.newBlock(), leafSize);
    if (layout.hasChecksums()) {
      DirectoryEntry.seal(block, 0, layout.blockSize(), editor.checksums(), file.seed());
    }
    return block;
  }

  /** Writes a chain of entries over the first {@code size} bytes of a zeroed buffer. */
  private ByteBuffer pack(List<NewEntry> entries, ByteBuffer buffer, int size) {
    DirectoryEntry view = new DirectoryEntry(layout).wrap(buffer, 0);
    int at = 0;
    for (NewEntry entry : entries) {
      view.wrap(buffer, at).setInode(entry.inode());
      view.setName(entry.nameBytes());
      view.setType(layout.has(Feature.FILETYPE) ? entry.type() : 0);
      view.setLength(sizeOf(entry));
      if (hasStoredHash(entry)) {
        buffer.putLong(at + DirectoryEntry.sizeFor(view.nameLength()), entry.storedHashes());
      }
      at += sizeOf(entry);
    }
    if (size > 0) {
      view.setLength(size - view.offset());
    }
    return buffer;
  }
}
