package pfsck.repair.write;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import pfsck.base.io.Device;
import pfsck.base.io.Overlay;
import pfsck.ext4.format.Checksums;
import pfsck.ext4.format.Feature;
import pfsck.ext4.format.Geometry;
import pfsck.ext4.format.Layout;
import pfsck.ext4.format.MmpBlock;
import pfsck.ext4.format.Superblock;
import pfsck.ext4.format.Views;
import pfsck.ext4.problem.Name;

/**
 * Multiple-mount protection. Until there is something to write, it only watches the MMP block. Then
 * it claims the block, having made sure that no host has touched it since the watch began.
 */
public final class Mmp {
  private static final int SIZE = 1024;
  private static final int NODE_NAME_SIZE = 64;
  private static final int SHORTEST_INTERVAL = 5;
  private static final int LONGEST_INTERVAL = 300;

  /**
   * This machine, as MMP needs it.
   *
   * @param uncached the device, read past the page cache, which another host's writes do not reach
   * @param pause waits for so long, or throws if the run is cancelled
   */
  public record Host(String name, Device uncached, Consumer<Duration> pause) {}

  private final Host host;
  private final Layout layout;
  private final long offset;
  private final ByteBuffer seen;

  private Mmp(Host host, Layout layout, long offset) throws IOException {
    this.host = host;
    this.layout = layout;
    this.offset = offset;
    this.seen = read();
  }

  /**
   * Starts the watch, and throws if another host has the file system.
   *
   * @return null where there is no MMP block, or it is too damaged to mean anything
   */
  public static @Nullable Mmp watch(Host host, Superblock superblock) throws IOException {
    if (!superblock.has(Feature.MMP) || Geometry.fault(superblock).isPresent()) {
      return null;
    }
    Layout layout = new Layout(superblock);
    long block = superblock.get(Superblock.Field.MMP_BLOCK);
    if (block <= layout.superblockBlock(0)
        || block >= Math.min(layout.blocks(), host.uncached.size() >> layout.blockShift())) {
      return null;
    }
    Mmp mmp = new Mmp(host, layout, block << layout.blockShift());
    if (new MmpBlock(mmp.seen).magic() != MmpBlock.MMP_MAGIC) {
      return null;
    }
    mmp.requireIdle();
    return mmp;
  }

  private void requireIdle() throws IOException {
    int sequence = new MmpBlock(seen).sequence();
    // On this host, holding the device exclusively shows that the run which left the mark is over.
    if (sequence == MmpBlock.CHECKING && !Arrays.equals(node(seen), ownName())) {
      throw new IOException(
          "MMP says that host "
              + new Name(node(seen))
              + " is checking the file system; if it is not, run tune2fs -f -E clear_mmp on it");
    }
    if (sequence != MmpBlock.CLEAN && sequence != MmpBlock.CHECKING) {
      host.pause.accept(patience());
      requireStill(seen);
    }
  }

  /** Twice the time within which a host that has the file system writes the block again. */
  private Duration patience() {
    long interval =
        Math.max(
            layout.superblock().get(Superblock.Field.MMP_INTERVAL),
            Short.toUnsignedInt(seen.getShort(MmpBlock.CHECK_INTERVAL)));
    return Duration.ofSeconds(
        2 * Math.min(LONGEST_INTERVAL, Math.max(SHORTEST_INTERVAL, interval)) + 1);
  }

  long offset() {
    return offset;
  }

  /** Makes the block that will be written last say that nobody has the file system. */
  public void leaveFree(Overlay changes) throws IOException {
    ByteBuffer block = changes.read(offset, SIZE);
    if (new MmpBlock(block).magic() == MmpBlock.MMP_MAGIC
        && new MmpBlock(block).sequence() != MmpBlock.CLEAN) {
      changes.write(offset, sealed(block.putInt(MmpBlock.SEQUENCE, MmpBlock.CLEAN)));
    }
  }

  /** A host that found the block free just before this write shows itself during the pause. */
  void claim(Storage device) throws IOException {
    requireStill(seen);
    ByteBuffer ours = read().putInt(MmpBlock.SEQUENCE, MmpBlock.CHECKING);
    ours.putLong(MmpBlock.TIME, Instant.now().getEpochSecond());
    sealed(ours.put(MmpBlock.NODE_NAME, Arrays.copyOf(ownName(), NODE_NAME_SIZE)));
    device.write(offset, ours.duplicate());
    device.sync();
    host.pause.accept(patience());
    requireStill(ours);
  }

  private void requireStill(ByteBuffer expected) throws IOException {
    ByteBuffer now = read();
    if (!now.equals(expected)) {
      throw new IOException(
          "MMP says that host " + new Name(node(now)) + " is using the file system; stop it first");
    }
  }

  private ByteBuffer sealed(ByteBuffer block) {
    if (layout.hasChecksums()) {
      block.putInt(MmpBlock.CHECKSUM, new MmpBlock(block).computeChecksum(new Checksums(layout)));
    }
    return block;
  }

  private ByteBuffer read() throws IOException {
    return host.uncached.read(offset, SIZE);
  }

  private byte[] ownName() {
    byte[] name = host.name.getBytes(StandardCharsets.UTF_8);
    return Arrays.copyOf(name, Math.min(name.length, NODE_NAME_SIZE));
  }

  private static byte[] node(ByteBuffer block) {
    int length = 0;
    while (length < NODE_NAME_SIZE && block.get(MmpBlock.NODE_NAME + length) != 0) {
      length++;
    }
    return Views.bytes(block, MmpBlock.NODE_NAME, length);
  }
}
