package pfsck.base.io;

import java.io.Closeable;
import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.OpenOption;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;

/** A file opened with O_DIRECT, read at any offset into any buffer. Thread-safe. */
final class DirectChannel implements Closeable {
  private static final int BOUNCE_SIZE = 128 << 10;
  private static final int MAX_ALIGNMENT = 16 << 20;

  private final FileChannel channel;
  private final int alignment;
  private final ThreadLocal<ByteBuffer> bounces;

  private DirectChannel(FileChannel channel, int alignment) {
    this.channel = channel;
    this.alignment = alignment;
    this.bounces = ThreadLocal.withInitial(() -> Buffers.aligned(BOUNCE_SIZE, alignment));
  }

  /** Opens the file, or throws if its file system does not allow direct reads. */
  static DirectChannel open(Path path) throws IOException {
    try {
      // Named by reflection because javac warns of com.sun classes, and that cannot be suppressed.
      Object direct =
          Class.forName("com.sun.nio.file.ExtendedOpenOption").getField("DIRECT").get(null);
      FileChannel channel = FileChannel.open(path, StandardOpenOption.READ, (OpenOption) direct);
      return new DirectChannel(channel, alignment(channel));
    } catch (ReflectiveOperationException | UnsupportedOperationException e) {
      throw new IOException("direct reads are not supported", e);
    }
  }

  /**
   * Java insists on the block size of the file system that holds the path. Empty reads find it
   * without I/O, and much sooner than Files.getFileStore.
   */
  private static int alignment(FileChannel channel) throws IOException {
    for (int alignment = Buffers.PAGE; ; alignment *= 2) {
      try {
        // Never a heap buffer: Java 17 would cache a stand-in for it that it then fails to free.
        channel.read(Buffers.aligned(1, alignment).limit(0), alignment);
        return alignment;
      } catch (IOException e) {
        if (alignment == MAX_ALIGNMENT) {
          channel.close();
          throw e;
        }
      }
    }
  }

  /** Whether this read needs no copy. */
  boolean isAligned(long offset, ByteBuffer into) {
    return into.isDirect()
        && ((offset | into.remaining()) & (alignment - 1)) == 0
        && into.alignmentOffset(into.position(), alignment) == 0;
  }

  void read(long offset, ByteBuffer into) throws IOException {
    if (isAligned(offset, into)) {
      fill(offset, into, into.remaining());
      return;
    }
    ByteBuffer bounce = bounces.get();
    for (long at = offset; into.hasRemaining(); ) {
      int skip = (int) (at & (alignment - 1));
      int length = Math.min(into.remaining(), bounce.capacity() - skip);
      bounce.clear().limit((int) Buffers.roundUp((long) skip + length, alignment));
      fill(at - skip, bounce, skip + length);
      into.put(bounce.limit(skip + length).position(skip));
      at += length;
    }
  }

  /** Reads at least {@code needed} bytes. The end of an odd-sized file leaves the rest unfilled. */
  private void fill(long offset, ByteBuffer into, int needed) throws IOException {
    for (int done = 0; done < needed; ) {
      int count = (done & (alignment - 1)) == 0 ? channel.read(into, offset + done) : -1;
      if (count <= 0) {
        throw new EOFException("nothing more could be read at byte " + (offset + done));
      }
      done += count;
    }
  }

  @Override
  public void close() throws IOException {
    channel.close();
  }
}
