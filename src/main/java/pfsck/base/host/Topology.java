package pfsck.base.host;

import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;

/**
 * The CPUs of this host, by number. Every check asks, so this reads a few small files itself, where
 * OSHI would take a fifth of a second to load.
 *
 * @param usable those that are online and in this process's affinity mask
 * @param sockets the usable CPUs of each socket that has any
 */
public record Topology(BitSet online, BitSet usable, List<BitSet> sockets) {
  private static final String ALLOWED = "Cpus_allowed_list:";

  /** Reads this host. Where /proc or /sys is hidden, no CPU is known. */
  public static Topology read() {
    return read(Path.of("/"));
  }

  /** Reads the {@code proc} and {@code sys} folders under {@code root}. */
  public static Topology read(Path root) {
    try {
      Path cpus = root.resolve("sys/devices/system/cpu");
      BitSet online = parse(text(cpus.resolve("online")));
      String status = text(root.resolve("proc/self/status"));
      int at = status.indexOf(ALLOWED) + ALLOWED.length();
      BitSet usable = parse(status.substring(at, status.indexOf('\n', at)));
      usable.and(online);
      List<BitSet> sockets = new ArrayList<>();
      BitSet left = (BitSet) usable.clone();
      for (int cpu = left.nextSetBit(0); cpu >= 0; cpu = left.nextSetBit(cpu + 1)) {
        BitSet socket = parse(text(cpus.resolve("cpu" + cpu + "/topology/core_siblings_list")));
        socket.set(cpu);
        socket.and(left);
        left.andNot(socket);
        sockets.add(socket);
      }
      return new Topology(online, usable, sockets);
    } catch (IOException | NumberFormatException | IndexOutOfBoundsException e) {
      return new Topology(new BitSet(), new BitSet(), List.of());
    }
  }

  /** Reads a list such as {@code 0-3,8}. */
  private static BitSet parse(String list) {
    BitSet cpus = new BitSet();
    for (String range : list.strip().split(",", -1)) {
      int dash = range.indexOf('-');
      int last = Integer.parseInt(range.substring(dash + 1));
      cpus.set(dash < 0 ? last : Integer.parseInt(range.substring(0, dash)), last + 1);
    }
    return cpus;
  }

  static String text(Path file) throws IOException {
    try (InputStream in = new FileInputStream(file.toFile())) {
      return new String(in.readAllBytes(), StandardCharsets.ISO_8859_1);
    }
  }
}
