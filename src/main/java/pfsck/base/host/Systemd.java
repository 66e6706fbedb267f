package pfsck.base.host;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import jnr.ffi.LibraryLoader;
import jnr.ffi.annotations.In;
import jnr.ffi.types.size_t;
import jnr.ffi.types.ssize_t;

/** What a process that systemd started can learn from it and tell it. Elsewhere, nothing. */
public final class Systemd {
  private static final short AF_UNIX = 1;
  private static final int SOCK_DGRAM = 2;
  private static final int MSG_DONTWAIT = 0x40;
  private static final int LONGEST_PATH = 107;

  /** Java has no Unix datagram sockets. Public only so that JNR can implement it. */
  public interface Sockets {
    int socket(int domain, int type, int protocol);

    @ssize_t
    long sendto(
        int socket, @In byte[] data, @size_t long length, int flags, @In byte[] address, int size);

    int close(int socket);
  }

  private static final class Loaded {
    static final Sockets SOCKETS = LibraryLoader.create(Sockets.class).load("c");
  }

  private Systemd() {}

  /** Whether this stream goes straight to the journal. The variable alone may be inherited. */
  public static boolean isJournal(int descriptor) {
    String stream = System.getenv("JOURNAL_STREAM");
    try {
      return stream != null
          && Files.readSymbolicLink(Path.of("/proc/self/fd/" + descriptor))
              .toString()
              .equals("socket:[" + stream.substring(stream.indexOf(':') + 1) + "]");
    } catch (IOException e) {
      return false;
    }
  }

  /** Sets the line that {@code systemctl status} shows. Never waits, and never fails. */
  public static void showStatus(String line) {
    String name = System.getenv("NOTIFY_SOCKET");
    if (name == null || name.isEmpty()) {
      return;
    }
    // An @ stands for the zero byte that begins an abstract address.
    byte[] path =
        (name.startsWith("@") ? "\0" + name.substring(1) : name).getBytes(StandardCharsets.UTF_8);
    byte[] address =
        ByteBuffer.allocate(Short.BYTES + path.length)
            .order(ByteOrder.nativeOrder())
            .putShort(AF_UNIX)
            .put(path)
            .array();
    byte[] data = ("STATUS=" + line.replace('\n', ' ')).getBytes(StandardCharsets.UTF_8);
    int socket = path.length > LONGEST_PATH ? -1 : Loaded.SOCKETS.socket(AF_UNIX, SOCK_DGRAM, 0);
    if (socket >= 0) {
      Loaded.SOCKETS.sendto(socket, data, data.length, MSG_DONTWAIT, address, address.length);
      Loaded.SOCKETS.close(socket);
    }
  }
}
