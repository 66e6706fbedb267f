package pfsck.base.host;

import java.io.IOException;
import java.nio.ByteBuffer;
import jnr.ffi.LibraryLoader;
import jnr.ffi.LibraryOption;
import jnr.ffi.annotations.In;
import jnr.ffi.annotations.Out;
import jnr.ffi.types.size_t;
import org.jspecify.annotations.Nullable;

/**
 * The system's libzstd, which dpkg, rpm and systemd need too. Buffers are used from position to
 * limit, and left as they were; direct ones are not copied. Thread-safe.
 */
public final class Zstd {
  private static final int FASTEST = 1;
  private static @Nullable Zstd loaded;

  /** The calls in the library. Public only so that JNR can implement it. */
  public interface Calls {
    @size_t
    long compress(
        @Out ByteBuffer into, @size_t long room, @In ByteBuffer from, @size_t long size, int level);

    @size_t
    long decompress(
        @Out ByteBuffer into, @size_t long room, @In ByteBuffer from, @size_t long size);
  }

  private final Calls calls =
      LibraryLoader.create(Calls.class)
          .map("compress", "ZSTD_compress")
          .map("decompress", "ZSTD_decompress")
          .option(LibraryOption.IgnoreError, true)
          .failImmediately()
          .load("libzstd.so.1");

  private Zstd() {}

  /** Loads the library the first time, or throws with the remedy. */
  public static synchronized Zstd load() throws IOException {
    try {
      loaded = loaded != null ? loaded : new Zstd();
      return loaded;
    } catch (LinkageError e) {
      throw new IOException("cannot load libzstd.so.1; install the package libzstd1", e);
    }
  }

  /** Room that is enough for whatever this many bytes compress to. */
  public static int bound(int size) {
    return size + size / 128 + 128;
  }

  /** Returns the compressed length. */
  public int compress(ByteBuffer from, ByteBuffer into) throws IOException {
    long size = calls.compress(into, into.remaining(), from, from.remaining(), FASTEST);
    if (size <= 0 || size > into.remaining()) {
      throw new IOException("libzstd failed with code " + size);
    }
    return (int) size;
  }

  /** Throws unless the bytes fill {@code into} exactly. */
  public void decompress(ByteBuffer from, ByteBuffer into) throws IOException {
    long size = calls.decompress(into, into.remaining(), from, from.remaining());
    if (size != into.remaining()) {
      throw new IOException("libzstd gave " + size + " for " + into.remaining() + " bytes");
    }
  }
}
