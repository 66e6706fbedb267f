package pfsck.repair.write;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;

/** Where bytes are written for good: a device, an image or an undo file. */
public interface Storage {
  /** Writes from the buffer's position to its limit. A crash may lose it until {@link #sync}. */
  void write(long offset, ByteBuffer bytes) throws IOException;

  void sync() throws IOException;

  static Storage of(FileChannel channel) {
    return of(channel, 0, Long.MAX_VALUE);
  }

  /** One range of a file, such as a partition. No write can reach outside it. */
  static Storage of(FileChannel channel, long start, long size) {
    return new Storage() {
      @Override
      public void write(long offset, ByteBuffer bytes) throws IOException {
        if (offset < 0 || offset > size - bytes.remaining()) {
          throw new IOException("a write at byte " + offset + " would pass the end of the device");
        }
        for (long at = start + offset; bytes.hasRemaining(); ) {
          at += channel.write(bytes, at);
        }
      }

      @Override
      public void sync() throws IOException {
        channel.force(false);
      }
    };
  }
}
