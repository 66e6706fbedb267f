package pfsck.scrub.run;

import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import pfsck.ext4.format.Superblock;
import pfsck.ext4.format.Superblock.Field;

/**
 * Changes a few fields of the primary superblock. This is the only write that a scrub makes to a
 * file system.
 *
 * <p>It goes through the page cache, as tune2fs's does, since a mounted file system keeps its
 * superblock there. tune2fs itself does too much: it replays a journal that may be a virtual
 * machine's, overwrites every backup superblock, and stores a checksum that is wrong if the kernel
 * has changed the superblock since tune2fs read it.
 */
final class SuperblockEdit {
  private static final int ATTEMPTS = 100;
  private static final long PAUSE_NANOS = 1_000_000;
  private static final int CHECKSUM = Field.CHECKSUM.offset();

  /** Throws if the superblock must be left as it is. */
  interface Condition {
    void require(Superblock superblock) throws IOException;
  }

  private final FileChannel channel;

  private SuperblockEdit(FileChannel channel) {
    this.channel = channel;
  }

  /**
   * Returns the superblock as it was before the change.
   *
   * @param mounted whether the kernel may change the superblock meanwhile
   */
  static Superblock apply(
      Path device, boolean mounted, Condition condition, Consumer<Superblock> change)
      throws IOException {
    // Udev probes a device that was open for writing, so a refusal should come before that.
    try (FileChannel channel = FileChannel.open(device, READ)) {
      condition.require(new SuperblockEdit(channel).readWhole());
    }
    try (FileChannel channel = FileChannel.open(device, READ, WRITE)) {
      SuperblockEdit edit = new SuperblockEdit(channel);
      Superblock before = edit.readWhole();
      condition.require(before);
      Superblock after = before.copy();
      change.accept(after);
      after.seal();
      if (mounted) {
        edit.writeBesideTheKernel(before, after);
      } else {
        edit.write(after, 0, Superblock.SIZE);
        channel.force(false);
      }
      return before;
    }
  }

  /** The kernel changes other fields at any time, such as the orphan list's head on each unlink. */
  private void writeBesideTheKernel(Superblock before, Superblock after) throws IOException {
    ByteBuffer was = before.bytes();
    ByteBuffer is = after.bytes();
    // By halfwords, of which no field of ours shares one with a field of the kernel's.
    for (int at = 0; at < CHECKSUM; at += Short.BYTES) {
      if (was.getShort(at) != is.getShort(at)) {
        write(after, at, Short.BYTES);
      }
    }
    reseal();
    channel.force(false);
    // The kernel may have stored a checksum that it had begun before our write.
    if (reseal()) {
      channel.force(false);
    }
  }

  /** Makes the checksum fit whatever the superblock holds by now. Returns whether it wrote. */
  private boolean reseal() throws IOException {
    for (int attempt = 0; attempt < ATTEMPTS; attempt++) {
      Superblock now = read();
      if (now.checksumMatches()) {
        return attempt > 0;
      }
      now.seal();
      write(now, CHECKSUM, Integer.BYTES);
    }
    throw new IOException("its checksum does not stay valid");
  }

  /** A read that falls between the kernel's change and its checksum is repeated. */
  private Superblock readWhole() throws IOException {
    Superblock superblock = read();
    for (int attempt = 1; attempt < ATTEMPTS && !superblock.checksumMatches(); attempt++) {
      LockSupport.parkNanos(PAUSE_NANOS);
      superblock = read();
    }
    return superblock;
  }

  private Superblock read() throws IOException {
    ByteBuffer bytes = ByteBuffer.allocate(Superblock.SIZE);
    if (channel.read(bytes, Superblock.OFFSET) != Superblock.SIZE) {
      throw new IOException("the device is too short");
    }
    return new Superblock(bytes);
  }

  private void write(Superblock source, int offset, int length) throws IOException {
    if (channel.write(source.bytes().slice(offset, length), Superblock.OFFSET + offset) != length) {
      throw new IOException("the write was cut short");
    }
  }
}
