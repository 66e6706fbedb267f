package pfsck.base.host;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.BitSet;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The recordings are {@code grep -H} of the files that matter, in guests of these shapes. */
class TopologyTest {
  @TempDir Path root;

  private Topology replay(String recording) throws IOException {
    Path lines = Path.of("src/test/resources/pfsck/base/host", recording + ".topology");
    for (String line : Files.readAllLines(lines)) {
      Path file = root.resolve(line.substring(1, line.indexOf(':')));
      Files.createDirectories(file.getParent());
      Files.writeString(file, line.substring(line.indexOf(':') + 1) + "\n");
    }
    return Topology.read(root);
  }

  @Test
  void findsTheSockets() throws IOException {
    assertThat(replay("two-sockets").sockets())
        .map(BitSet::toString)
        .containsExactly("{0, 1, 2, 3}", "{4, 5, 6, 7}");
  }

  @Test
  void leavesOutCpusThatAreOfflineOrOutsideTheAffinityMask() throws IOException {
    Topology topology = replay("two-sockets-restricted");
    assertThat(topology.online()).hasToString("{0, 1, 2, 3, 4, 6, 7}");
    assertThat(topology.sockets()).map(BitSet::toString).containsExactly("{1, 3}", "{4, 6}");
  }

  @Test
  void seesOneSocketWhenTheMaskHidesTheOther() throws IOException {
    assertThat(replay("two-sockets-one-allowed").sockets()).hasSize(1);
  }

  @Test
  void knowsNothingWithoutSysfs() {
    assertThat(Topology.read(root).sockets()).isEmpty();
  }

  @Test
  void readsThisHost() {
    assertThat(Topology.read().usable().cardinality())
        .isGreaterThanOrEqualTo(Runtime.getRuntime().availableProcessors());
  }
}
