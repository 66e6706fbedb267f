package pfsck.ext4.format;

import it.unimi.dsi.fastutil.ints.IntArrayList;
import it.unimi.dsi.fastutil.ints.IntCollection;
import it.unimi.dsi.fastutil.ints.IntList;
import it.unimi.dsi.fastutil.ints.IntOpenHashSet;
import it.unimi.dsi.fastutil.ints.IntSet;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import pfsck.ext4.format.BlockSeals.Reading;
import pfsck.ext4.format.BlockSeals.Shape;

/**
 * Finds the one bit whose flipping makes a structure match its checksum.
 *
 * <p>The mismatch itself points at a bit among those that the checksum covers. It says nothing
 * useful if the flipped bit lies in the checksum, in the seed, or in a field that says what is
 * covered, so those few bits are tried in turn. Every candidate is confirmed by computing the
 * checksum, and two candidates are no answer. Each buffer holds one structure from its start, and
 * is left as it was. Not thread-safe.
 */
public final class BitSearch {
  public static final int WIDE = Integer.SIZE;
  public static final int NARROW = Short.SIZE;

  /** The headers of all kinds of block end by this byte. */
  private static final int HEAD = 40;

  /** The checksums of directory and extent blocks lie within this many bytes of the end. */
  static final int TAIL = 32;

  private static final int NARROW_MASK = 0xFFFF;

  /**
   * A bit, counted from the structure's first.
   *
   * @param width how many bits the checksum that shows it has
   */
  public record Flip(int index, int width) {}

  private final Layout layout;
  private final Checksums checksums;
  private final BlockSeals seals;

  public BitSearch(Layout layout) {
    this.layout = layout;
    this.checksums = new Checksums(layout);
    this.seals = new BlockSeals(layout);
  }

  /** This also finds a flip of the feature that says there is a checksum. */
  public static Optional<Flip> inSuperblock(Superblock superblock) {
    BooleanSupplier sealed =
        () -> superblock.has(Feature.METADATA_CSUM) && superblock.checksumMatches();
    if (sealed.getAsBoolean()) {
      return Optional.empty();
    }
    int feature = Superblock.Field.RO_COMPAT.offset();
    IntSet bits =
        superblock.has(Feature.METADATA_CSUM)
            ? bitsOf(0, Superblock.SIZE)
            : bitsOf(feature, feature + Integer.BYTES);
    return only(confirmed(superblock.bytes(), bits, sealed), WIDE);
  }

  public Optional<Flip> inDescriptor(int group, GroupTable table) {
    int size = layout.descriptorSize();
    ByteBuffer bytes =
        table
            .block(group / layout.descriptorsPerBlock())
            .slice(group % layout.descriptorsPerBlock() * size, size);
    BooleanSupplier sealed =
        () ->
            table.get(group, GroupTable.Field.CHECKSUM) == table.computeChecksum(group, checksums);
    return only(confirmed(bytes, bitsOf(0, size), sealed), NARROW);
  }

  public Optional<Flip> inBitmap(ByteBuffer block, int bits, long stored) {
    boolean wide = layout.descriptorSize() >= GroupTable.WIDE;
    int mismatch = (int) (stored ^ checksums.ofBitmap(block, 0, bits));
    return only(
        CrcInverse.bitsThatCause(mismatch, wide ? -1 : NARROW_MASK, bits / Byte.SIZE),
        wide ? WIDE : NARROW);
  }

  public Optional<Flip> inInode(long number, Inode inode) {
    int mismatch =
        inode.checksum() ^ checksums.ofInode(checksums.seedOf(number, inode.generation()), inode);
    int size = layout.inodeSize();
    IntSet bits = bitsOf(Inode.GENERATION, Inode.GENERATION + Integer.BYTES);
    bits.addAll(bitsOf(Inode.CHECKSUM, Math.min(size, Inode.CHECKSUM_HIGH + Short.BYTES)));
    bits.addAll(
        CrcInverse.bitsThatCause(mismatch, inode.hasWideChecksum() ? -1 : NARROW_MASK, size));
    BooleanSupplier sealed = () -> checksums.matches(number, inode);
    // A flip can make a checksum look narrow, and then other bits may match it by chance.
    IntList wide =
        confirmed(inode.buffer(), bits, () -> inode.hasWideChecksum() && sealed.getAsBoolean());
    return wide.isEmpty()
        ? only(confirmed(inode.buffer(), bits, sealed), NARROW)
        : only(wide, WIDE);
  }

  /** Searches a block that is signed with an inode's seed, and has one of these shapes. */
  public Optional<Flip> inBlock(List<Shape> shapes, ByteBuffer block, int seed) {
    if (seals.verifies(shapes, block, seed)) {
      return Optional.empty();
    }
    IntSet bits = bitsOf(0, HEAD);
    bits.addAll(bitsOf(layout.blockSize() - TAIL, layout.blockSize()));
    for (Shape shape : shapes) {
      Reading reading = seals.read(shape, block, seed);
      bits.addAll(CrcInverse.bitsThatCause(reading.mismatch(), -1, reading.length()));
    }
    return only(confirmed(block, bits, () -> seals.verifies(shapes, block, seed)), WIDE);
  }

  public Optional<Flip> inAttributeBlock(long number, ByteBuffer block) {
    int field = Attributes.BLOCK_CHECKSUM;
    int mismatch = block.getInt(field) ^ checksums.ofAttributeBlock(number, block, 0);
    IntSet bits = bitsOf(field, field + Integer.BYTES);
    bits.addAll(CrcInverse.bitsThatCause(mismatch, -1, layout.blockSize()));
    BooleanSupplier sealed =
        () -> block.getInt(field) == checksums.ofAttributeBlock(number, block, 0);
    return only(confirmed(block, bits, sealed), WIDE);
  }

  public static void flip(ByteBuffer bytes, int index) {
    int at = index / Byte.SIZE;
    bytes.put(at, (byte) (bytes.get(at) ^ (1 << (index % Byte.SIZE))));
  }

  private static IntSet bitsOf(int fromByte, int toByte) {
    IntSet bits = new IntOpenHashSet();
    for (int bit = fromByte * Byte.SIZE; bit < toByte * Byte.SIZE; bit++) {
      bits.add(bit);
    }
    return bits;
  }

  private static IntList confirmed(ByteBuffer bytes, IntCollection bits, BooleanSupplier sealed) {
    IntList good = new IntArrayList();
    for (int bit : bits.toIntArray()) {
      flip(bytes, bit);
      if (sealed.getAsBoolean()) {
        good.add(bit);
      }
      flip(bytes, bit);
    }
    return good;
  }

  private static Optional<Flip> only(IntList bits, int width) {
    return bits.size() == 1 ? Optional.of(new Flip(bits.getInt(0), width)) : Optional.empty();
  }
}
