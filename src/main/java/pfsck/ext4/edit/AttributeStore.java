package pfsck.ext4.edit;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import pfsck.ext4.format.Attributes;
import pfsck.ext4.format.Inode;
import pfsck.ext4.format.Layout;
import pfsck.ext4.format.Views;

/** Reads what can be read of the attributes in an inode or a block, and writes them afresh. */
public final class AttributeStore {
  /** The kernel searches a block in this order. */
  private static final Comparator<Attribute> BLOCK_ORDER =
      Comparator.comparingInt(Attribute::namespace)
          .thenComparingInt(attribute -> attribute.name().limit())
          .thenComparing(Attribute::name, AttributeStore::compareUnsigned);

  private final Editor editor;
  private final Layout layout;

  public AttributeStore(Editor editor) {
    this.editor = editor;
    this.layout = editor.layout();
  }

  private static int compareUnsigned(ByteBuffer first, ByteBuffer second) {
    int at = first.mismatch(second);
    return at < 0 ? 0 : Byte.compareUnsigned(first.get(at), second.get(at));
  }

  public List<Attribute> inInode(Inode inode) {
    Attributes cursor = new Attributes();
    return cursor.wrap(inode) ? read(cursor) : new ArrayList<>();
  }

  /** The attributes of a block; none if it is 0, out of range or not an attribute block. */
  public List<Attribute> inBlock(long block) throws IOException {
    Attributes cursor = new Attributes();
    boolean found =
        block != 0
            && layout.contains(block, 1)
            && cursor.wrapBlock(editor.fs().readBlock(block), 0, layout.blockSize());
    return found ? read(cursor) : new ArrayList<>();
  }

  private static List<Attribute> read(Attributes cursor) {
    List<Attribute> all = new ArrayList<>();
    for (; cursor.atEntry(); cursor.next()) {
      if (cursor.valueInode() != 0 || cursor.valueFits()) {
        all.add(at(cursor));
      }
    }
    return all;
  }

  /** The attribute under a cursor, whose value is in an inode or fits. */
  public static Attribute at(Attributes cursor) {
    boolean here = cursor.valueInode() == 0 && cursor.valueSize() > 0;
    byte[] value =
        here
            ? Views.bytes(cursor.buffer(), cursor.valueStart(), (int) cursor.valueSize())
            : new byte[0];
    return new Attribute(
        cursor.namespace(),
        ByteBuffer.wrap(cursor.name()),
        ByteBuffer.wrap(value),
        cursor.valueInode(),
        cursor.valueSize(),
        cursor.hash());
  }

  /** The part of an inline file's data that does not fit in the map, if it has the attribute. */
  public Optional<ByteBuffer> inlineData(Inode inode) {
    return inInode(inode).stream()
        .filter(attribute -> attribute.is(Attributes.Known.INLINE_DATA))
        .filter(attribute -> attribute.valueInode() == 0)
        .findFirst()
        .map(Attribute::value);
  }

  /** Sets or removes that part, and says whether there was room. */
  public boolean setInlineData(Inode inode, Optional<ByteBuffer> value) {
    List<Attribute> all = inInode(inode);
    all.removeIf(attribute -> attribute.is(Attributes.Known.INLINE_DATA));
    value.ifPresent(data -> all.add(0, Attribute.of(Attributes.Known.INLINE_DATA, data)));
    return setInInode(inode, all);
  }

  /** Replaces the attributes in an inode that is yet to be written, if there is room. */
  public boolean setInInode(Inode inode, List<Attribute> all) {
    int start = Inode.OLD_SIZE + inode.extraSize();
    int room = layout.inodeSize() - start;
    if (inode.extraSize() == 0 || room < Integer.BYTES + sizeOf(all)) {
      return all.isEmpty();
    }
    inode.buffer().put(inode.offset() + start, new byte[room]);
    if (!all.isEmpty()) {
      inode.buffer().putInt(inode.offset() + start, Attributes.MAGIC);
      Attributes cursor = new Attributes();
      cursor.wrap(inode);
      fill(cursor, all);
    }
    return true;
  }

  /** Writes an attribute block, and says whether there was room. */
  public boolean writeBlock(long block, List<Attribute> all, long references) throws IOException {
    if (Attributes.BLOCK_HEADER_SIZE + sizeOf(all) > layout.blockSize()) {
      return false;
    }
    ByteBuffer bytes = editor.newBlock().putInt(0, Attributes.MAGIC);
    Attributes cursor = new Attributes();
    cursor.wrapBlock(bytes, 0, layout.blockSize());
    bytes.putInt(Attributes.BLOCK_HASH, fill(cursor, all.stream().sorted(BLOCK_ORDER).toList()));
    seal(block, bytes.putInt(Attributes.BLOCK_SPAN, 1), references);
    return true;
  }

  /** Writes an attribute block as it is, but for its reference count and checksum. */
  public void seal(long block, ByteBuffer bytes, long references) throws IOException {
    bytes.putInt(Attributes.BLOCK_REFERENCES, (int) references);
    if (layout.hasChecksums()) {
      bytes.putInt(Attributes.BLOCK_CHECKSUM, editor.checksums().ofAttributeBlock(block, bytes, 0));
    }
    editor.writeBlock(block, bytes);
  }

  /** The room that these take, with the word that ends them. */
  private static int sizeOf(List<Attribute> all) {
    int size = Integer.BYTES;
    for (Attribute attribute : all) {
      size += Attributes.padded(Attributes.ENTRY_SIZE + attribute.name().limit());
      size += Attributes.padded(attribute.value().limit());
    }
    return size;
  }

  /** Fills a zeroed region, and gives the hash by which the kernel finds blocks to share. */
  private static int fill(Attributes cursor, List<Attribute> all) {
    int values = cursor.regionSize();
    int blockHash = 0;
    for (Attribute attribute : all) {
      int length = attribute.value().limit();
      values -= Attributes.padded(length);
      cursor.setName(attribute.namespace(), attribute.name());
      cursor.setValue(length == 0 ? 0 : values, attribute.valueInode(), attribute.size());
      cursor.buffer().put(cursor.valueStart(), attribute.value(), 0, length);
      cursor.setHash(attribute.valueInode() == 0 ? cursor.computeHash(false) : attribute.hash());
      blockHash = Integer.rotateLeft(blockHash, 16) ^ cursor.hash();
      cursor.next();
    }
    return blockHash;
  }

  /** Gives up an inode's share of its attribute block, and of the inodes that hold its values. */
  void release(Inode inode, long time) throws IOException {
    List<Attribute> dropped = inInode(inode);
    if (dropped.stream().anyMatch(attribute -> attribute.valueInode() != 0)) {
      setInInode(inode, List.of());
    }
    long block = inode.attributeBlock();
    if (block != 0 && layout.contains(block, 1)) {
      ByteBuffer bytes = editor.fs().readBlock(block);
      long references = Integer.toUnsignedLong(bytes.getInt(Attributes.BLOCK_REFERENCES));
      if (bytes.getInt(0) == Attributes.MAGIC && references > 1) {
        seal(block, bytes, references - 1);
      } else if (bytes.getInt(0) == Attributes.MAGIC) {
        dropped.addAll(inBlock(block));
        editor.space().markBlocks(block, 1, false);
      }
    }
    inode.setAttributeBlock(0);
    if (!inode.has(Inode.ATTRIBUTE_VALUE)) {
      for (Attribute attribute : dropped) {
        releaseValue(attribute.valueInode(), time);
      }
    }
  }

  private void releaseValue(long number, long time) throws IOException {
    if (number < layout.firstInode() || !editor.fs().hasInode(number)) {
      return;
    }
    Inode value = editor.fs().readInode(number);
    if (!value.has(Inode.ATTRIBUTE_VALUE) || value.links() == 0) {
      return;
    }
    value.setValueReferences(Math.max(0, value.valueReferences() - 1));
    if (value.valueReferences() == 0) {
      editor.open(number, value).release(time);
    } else {
      editor.writeInode(number, value);
    }
  }
}
