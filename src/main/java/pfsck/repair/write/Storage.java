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
    return new Storage() {
      @Override
      public void write(long offset, ByteBuffer bytes) throws IOException {
        for (long at = offset; bytes.hasRemaining(); ) {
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
