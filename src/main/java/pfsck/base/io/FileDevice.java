package pfsck.base.io;

import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import org.jspecify.annotations.Nullable;
import pfsck.base.host.ReadHints;

/** An image file or a block device, opened for reading only. */
public final class FileDevice implements Device {
  /** Up to this size, setting up direct reads takes longer than they save. */
  private static final long SMALL = 256L << 20;

  /** Java reads into a heap buffer through a direct one of the same size, which it then keeps. */
  private static final int HEAP_CHUNK = 256 << 10;

  private static final int FILE_TYPE = 0xF000;
  private static final int BLOCK_DEVICE = 0x6000;
  private static final int CHARACTER_DEVICE = 0x2000;

  private final Path path;
  private final FileChannel cached;
  private final long size;
  private final @Nullable DirectChannel direct;

  /** Null where every read takes the same way. */
  private final @Nullable Residency residency;

  /** Null unless large reads go through the cache on purpose. */
  private final @Nullable ReadHints hints;

  private FileDevice(Path path, FileChannel cached, Caching caching) throws IOException {
    this.path = path;
    this.cached = cached;
    this.size = cached.size();
    boolean small = caching != Caching.DIRECT && size <= SMALL;
    this.direct = small || caching == Caching.KEEP ? null : openDirect(path, caching);
    this.residency = small || caching == Caching.DIRECT ? null : new Residency(cached, size);
    this.hints = small || caching != Caching.KEEP ? null : new ReadHints(path);
  }

  /**
   * Opens an image or a block device.
   *
   * @throws IOException with one line for the user, which names the path and the remedy
   */
  public static FileDevice open(Path path, Caching caching) throws IOException {
    FileChannel cached = openChannel(path);
    try {
      return new FileDevice(path, cached, caching);
    } catch (IOException e) {
      cached.close();
      throw new IOException("cannot open " + path + ": " + e.getMessage(), e);
    }
  }

  private static FileChannel openChannel(Path path) throws IOException {
    try {
      requireStorage(path);
      return FileChannel.open(path);
    } catch (NoSuchFileException e) {
      throw new IOException(path + " does not exist; name an image file or a block device", e);
    } catch (AccessDeniedException e) {
      throw new IOException("no permission to read " + path + "; run as root or its owner", e);
    } catch (FileSystemException e) {
      throw new IOException("cannot open " + path + ": " + e.getReason(), e);
    }
  }

  /** Looks before opening, since opening a FIFO would wait for a writer. */
  private static void requireStorage(Path path) throws IOException {
    BasicFileAttributes attributes = Files.readAttributes(path, BasicFileAttributes.class);
    if (attributes.isDirectory()) {
      throw new IOException(
          path
              + " is a directory; name an image file or a block device, or use pfsck scrub for a"
              + " mounted file system");
    }
    if (attributes.isOther()) {
      int type = (Integer) Files.getAttribute(path, "unix:mode") & FILE_TYPE;
      if (type != BLOCK_DEVICE) {
        String kind = type == CHARACTER_DEVICE ? "a character device" : "a pipe or a socket";
        throw new IOException(path + " is " + kind + "; name an image file or a block device");
      }
    }
  }

  private static @Nullable DirectChannel openDirect(Path path, Caching caching) throws IOException {
    try {
      return DirectChannel.open(path);
    } catch (IOException e) {
      if (caching == Caching.DIRECT) {
        throw e;
      }
      return null;
    }
  }

  @Override
  public long size() {
    return size;
  }

  @Override
  public void read(long offset, ByteBuffer into) throws IOException {
    int length = into.remaining();
    if (offset < 0 || offset > size - length) {
      throw new EOFException(
          length + " bytes at byte " + offset + " pass the end of the device, at byte " + size);
    }
    // AUTO leaves small, odd reads to the cache, where their neighbours will find the same page.
    if (direct != null
        && (residency == null
            || (direct.isAligned(offset, into) && !residency.holds(offset, length)))) {
      direct.read(offset, into);
    } else {
      if (hints != null && length > 0 && !isCached(offset, length)) {
        hints.fetch(offset, length);
      }
      readThroughCache(offset, into);
    }
  }

  private void readThroughCache(long offset, ByteBuffer into) throws IOException {
    int limit = into.limit();
    try {
      for (long at = offset; into.position() < limit; ) {
        if (!into.isDirect()) {
          into.limit((int) Math.min(limit, (long) into.position() + HEAP_CHUNK));
        }
        int count = cached.read(into, at);
        if (count < 0) {
          throw new EOFException("nothing more could be read at byte " + at);
        }
        at += count;
      }
    } finally {
      into.limit(limit);
    }
  }

  @Override
  public Disk disk() {
    return Disk.beneath(path);
  }

  @Override
  public boolean isCached(long offset, int length) {
    return residency == null ? direct == null : residency.holds(offset, length);
  }

  @Override
  public void close() throws IOException {
    try (cached;
        hints) {
      if (direct != null) {
        direct.close();
      }
    }
  }
}
