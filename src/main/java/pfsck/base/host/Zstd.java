package pfsck.base.host;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.LongSupplier;
import jnr.ffi.LibraryLoader;
import jnr.ffi.LibraryOption;
import jnr.ffi.annotations.In;
import jnr.ffi.annotations.Out;
import jnr.ffi.types.size_t;
import jnr.ffi.types.uintptr_t;
import org.jspecify.annotations.Nullable;

/**
 * The system's libzstd, which dpkg, rpm and systemd need too. Buffers are used from position to
 * limit, and left as they were; direct ones are not copied. Thread-safe.
 */
public final class Zstd {
  /** Metadata comes out as small as at level 1, and a third sooner. */
  private static final int LEVEL = -1;

  private static @Nullable Zstd loaded;

  /** The calls in the library. Public only so that JNR can implement it. */
  public interface Calls {
    @uintptr_t
    long newCompressor();

    @uintptr_t
    long newDecompressor();

    @size_t
    long compress(
        @uintptr_t long context,
        @Out ByteBuffer into,
        @size_t long room,
        @In ByteBuffer from,
        @size_t long size,
        int level);

    @size_t
    long decompress(
        @uintptr_t long context,
        @Out ByteBuffer into,
        @size_t long room,
        @In ByteBuffer from,
        @size_t long size);
  }

  private final Calls calls =
      LibraryLoader.create(Calls.class)
          .map("newCompressor", "ZSTD_createCCtx")
          .map("newDecompressor", "ZSTD_createDCtx")
          .map("compress", "ZSTD_compressCCtx")
          .map("decompress", "ZSTD_decompressDCtx")
          .option(LibraryOption.IgnoreError, true)
          .failImmediately()
          .load("libzstd.so.1");

  // Contexts that no thread is using. There are never more than were once in use together.
  private final Queue<Long> compressors = new ConcurrentLinkedQueue<>();
  private final Queue<Long> decompressors = new ConcurrentLinkedQueue<>();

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
    Long context = borrow(compressors, calls::newCompressor);
    long size = calls.compress(context, into, into.remaining(), from, from.remaining(), LEVEL);
    compressors.add(context);
    if (size <= 0 || size > into.remaining()) {
      throw new IOException("libzstd failed with code " + size);
    }
    return (int) size;
  }

  /** Throws unless the bytes fill {@code into} exactly. */
  public void decompress(ByteBuffer from, ByteBuffer into) throws IOException {
    Long context = borrow(decompressors, calls::newDecompressor);
    long size = calls.decompress(context, into, into.remaining(), from, from.remaining());
    decompressors.add(context);
    if (size != into.remaining()) {
      throw new IOException("libzstd gave " + size + " for " + into.remaining() + " bytes");
    }
  }

  private static Long borrow(Queue<Long> idle, LongSupplier maker) throws IOException {
    Long context = idle.poll();
    context = context != null ? context : Long.valueOf(maker.getAsLong());
    if (context == 0) {
      throw new IOException("libzstd is out of memory");
    }
    return context;
  }
}
