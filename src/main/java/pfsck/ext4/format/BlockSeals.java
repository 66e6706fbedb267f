package pfsck.ext4.format;

import java.nio.ByteBuffer;
import java.util.List;
import java.util.OptionalInt;

/**
 * The checksums of the blocks that an inode's seed signs, read from a block that may be anything.
 * Without metadata_csum no block has one. Not thread-safe.
 */
public final class BlockSeals {
  /** Each kind of block keeps its checksum in another place. */
  public enum Shape {
    LEAF,
    INDEX_ROOT,
    INDEX_NODE,
    EXTENT_NODE
  }

  public static final List<Shape> OF_DIRECTORY =
      List.of(Shape.LEAF, Shape.INDEX_ROOT, Shape.INDEX_NODE);
  public static final List<Shape> OF_MAP = List.of(Shape.EXTENT_NODE);

  /** The stored checksum XOR the computed one, and how many bytes that was computed from. */
  record Reading(int mismatch, int length) {}

  /** What a block gives that has not the shape asked for. */
  static final Reading NONE = new Reading(-1, 0);

  private final Layout layout;
  private final Checksums checksums;

  public BlockSeals(Layout layout) {
    this.layout = layout;
    this.checksums = new Checksums(layout);
  }

  /** Whether the block is signed with this seed in one of these shapes. */
  public boolean verifies(List<Shape> shapes, ByteBuffer block, int seed) {
    return shapes.stream().anyMatch(shape -> read(shape, block, seed).mismatch == 0);
  }

  /** The seed of the inode that signed a directory's block, if the block is undamaged. */
  public OptionalInt seedOfDirectory(ByteBuffer block) {
    // The root of an index may still end in the tail that it had as a leaf.
    for (Shape shape : List.of(Shape.INDEX_ROOT, Shape.LEAF)) {
      Reading reading = read(shape, block, 0);
      if (reading.length > 0) {
        return OptionalInt.of(CrcInverse.seedOf(reading.mismatch, reading.length));
      }
    }
    return OptionalInt.empty();
  }

  Reading read(Shape shape, ByteBuffer block, int seed) {
    if (!layout.hasChecksums()) {
      return NONE;
    }
    return switch (shape) {
      case LEAF -> leaf(block, seed);
      case INDEX_ROOT -> index(block, seed, true);
      case INDEX_NODE -> index(block, seed, false);
      case EXTENT_NODE -> extents(block, seed);
    };
  }

  private Reading leaf(ByteBuffer block, int seed) {
    int size = layout.blockSize();
    int length = size - DirectoryEntry.TAIL_SIZE;
    return DirectoryEntry.hasTail(block, size)
        ? new Reading(
            block.getInt(size - Integer.BYTES) ^ checksums.of(seed, block, 0, length), length)
        : NONE;
  }

  private Reading index(ByteBuffer block, int seed, boolean root) {
    HtreeNode node = new HtreeNode(layout);
    node = root ? node.wrapRoot(block, 0) : node.wrapInterior(block, 0);
    // Whatever follows the root's dots, or an interior node's start, hides in one long entry.
    int last = root ? DirectoryEntry.MIN_SIZE : 0;
    if (new DirectoryEntry(layout).wrap(block, last).length() != layout.blockSize() - last
        || node.limit() != node.capacity()
        || node.count() > node.capacity()) {
      return NONE;
    }
    int unused = HtreeNode.ENTRY_SIZE * (node.capacity() - node.count());
    return new Reading(
        node.checksum() ^ node.computeChecksum(checksums, seed), layout.blockSize() - unused);
  }

  private Reading extents(ByteBuffer block, int seed) {
    ExtentNode node = new ExtentNode().wrap(block, 0, layout.blockSize());
    return node.isWellFormed()
        ? new Reading(
            node.checksum() ^ node.computeChecksum(checksums, seed), node.checksummedSize())
        : NONE;
  }
}
