package pfsck.base.host;

import java.io.IOException;
import java.nio.ByteBuffer;
import jnr.ffi.LibraryLoader;
import jnr.ffi.Platform;
import jnr.ffi.Runtime;
import jnr.ffi.annotations.Variadic;
import jnr.ffi.types.int64_t;
import jnr.posix.POSIX;
import jnr.posix.POSIXFactory;

/** The C library, loaded on first use. */
final class Posix {
  static final POSIX CALLS = POSIXFactory.getNativePOSIX();
  static final Extra EXTRA =
      LibraryLoader.create(Extra.class)
          .map("advise", "posix_fadvise64")
          .load(Platform.getNativePlatform().getStandardCLibraryName());

  /** What jnr-posix lacks. Public only so that jnr-ffi can implement it. */
  public interface Extra {
    int poll(ByteBuffer descriptors, long count, int milliseconds);

    @Variadic(fixedCount = 2)
    int ioctl(int descriptor, long request, ByteBuffer argument);

    int fallocate64(int descriptor, int mode, @int64_t long offset, @int64_t long length);

    int advise(int descriptor, @int64_t long offset, @int64_t long length, int advice);

    long signal(int number, long handler);
  }

  private Posix() {}

  /** The error of the last call of this thread. */
  static int errno() {
    return Runtime.getSystemRuntime().getLastError();
  }

  static IOException failure(String what) {
    return new IOException(what + ": " + CALLS.strerror(errno()));
  }
}
