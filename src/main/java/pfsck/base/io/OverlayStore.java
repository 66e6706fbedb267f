package pfsck.base.io;

import static java.nio.file.StandardOpenOption.DELETE_ON_CLOSE;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.Closeable;
import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The bytes that were written to an {@link Overlay}: the first in memory, the rest in a file. Any
 * number of threads may read while none writes.
 */
final class OverlayStore implements Closeable {
  private static final int SLAB = 1 << 16;

  private final @Nullable Path folder;
  private final long memoryLimit;
  private final List<byte[]> slabs = new ArrayList<>();
  private @Nullable FileChannel file;
  private long size;

  OverlayStore(@Nullable Path folder, long memoryLimit) {
    this.folder = folder;
    this.memoryLimit = memoryLimit / SLAB * SLAB;
  }

  boolean spills() {
    return folder != null;
  }

  /** Stores what remains of {@code bytes}, and returns where. */
  long append(ByteBuffer bytes) throws IOException {
    long at = size;
    long end = at + bytes.remaining();
    while ((long) slabs.size() * SLAB < Math.min(end, memoryLimit)) {
      slabs.add(new byte[SLAB]);
    }
    write(at, bytes);
    size = end;
    return at;
  }

  void write(long location, ByteBuffer bytes) throws IOException {
    for (long at = location, length; bytes.hasRemaining(); at += length) {
      if (at < memoryLimit) {
        length = Math.min(bytes.remaining(), SLAB - at % SLAB);
        bytes.get(slabs.get((int) (at / SLAB)), (int) (at % SLAB), (int) length);
      } else {
        length = spill(bytes, at - memoryLimit);
      }
    }
  }

  void read(long location, ByteBuffer into) throws IOException {
    for (long at = location, length; into.hasRemaining(); at += length) {
      if (at < memoryLimit) {
        length = Math.min(into.remaining(), SLAB - at % SLAB);
        into.put(slabs.get((int) (at / SLAB)), (int) (at % SLAB), (int) length);
      } else {
        length = file == null ? -1 : file.read(into, at - memoryLimit);
        if (length < 0) {
          throw new EOFException("the file of pending changes in " + folder + " is cut short");
        }
      }
    }
  }

  private int spill(ByteBuffer bytes, long position) throws IOException {
    try {
      if (file == null) {
        // On Linux this unlinks the file at once, so not even a crash leaves it behind.
        Path path = Files.createTempFile(folder, "pfsck-", ".overlay");
        file = FileChannel.open(path, READ, WRITE, DELETE_ON_CLOSE);
      }
      return file.write(bytes, position);
    } catch (IOException e) {
      throw new IOException("cannot keep pending changes in " + folder + ": " + e.getMessage(), e);
    }
  }

  @Override
  public void close() throws IOException {
    slabs.clear();
    size = 0;
    if (file != null) {
      file.close();
      file = null;
    }
  }
}
