package pfsck.scrub.live;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import pfsck.base.io.Caching;
import pfsck.base.io.Device;
import pfsck.base.io.FileDevice;
import pfsck.check.report.Report;
import pfsck.check.report.Verdict;
import pfsck.ext4.format.Feature;
import pfsck.ext4.format.Superblock;
import pfsck.ext4.format.Superblock.Field;

/**
 * The file system is frozen once the first check has ended and more has been committed. The second
 * check reads nothing from the device, and must still see every block as the frozen device has it.
 */
class ExactViewIT {
  private static final int SECTOR = 1024;

  static Stream<Recipe> recipes() {
    return Recipe.ALL.stream().limit(Boolean.getBoolean("live.all") ? Recipe.ALL.size() : 4);
  }

  @ParameterizedTest
  @MethodSource("recipes")
  @SuppressWarnings("try")
  void theViewIsTheFrozenDevice(Recipe recipe) throws Exception {
    try (Mounted mounted = recipe.mount(image -> {});
        Churn churn = new Churn(mounted, "commits", 1, 2000);
        Device device = FileDevice.open(Path.of(mounted.device), Caching.DIRECT)) {
      Comparison trial = new Comparison(mounted, device);
      Report report;
      try {
        report = trial.run(mounted);
      } finally {
        mounted.thaw();
      }
      assertThat(report.verdict()).as("%s", report).isEqualTo(Verdict.CLEAN);
      assertThat(trial.wrong).isEmpty();
      assertThat(trial.compared).hasSizeGreaterThan(200);
      assertThat(trial.outdated).as("what the journal had to put right").hasSizeGreaterThan(10);
    }
  }

  @Test
  void anOldImageInTheLogDoesNotHideDamageAtHome() throws Exception {
    try (Mounted mounted = Mounted.of("-t ext4", "")) {
      assertThat(new Trial().run(mounted).verdict()).isEqualTo(Verdict.CLEAN);
      mounted.image.flip(mounted.image.blockOf("change-0", 0) * 4096 + 100);
      Report report = new Trial().run(mounted);
      assertThat(report.findings())
          .extracting(it -> String.valueOf(it.path()))
          .contains("/change-0");
      assertThat(report.verdict()).isNotIn(Verdict.CLEAN, Verdict.INCONCLUSIVE);
    }
  }

  private static final class Comparison extends Trial {
    private final Mounted mounted;
    private final Device device;
    private final Map<Long, Integer> firstSeen = new ConcurrentHashMap<>();
    private final Set<Long> compared = ConcurrentHashMap.newKeySet();
    private final Set<Long> outdated = ConcurrentHashMap.newKeySet();
    private final Set<Long> wrong = ConcurrentHashMap.newKeySet();

    Comparison(Mounted mounted, Device device) {
      this.mounted = mounted;
      this.device = device;
    }

    @Override
    void before(boolean first) {
      if (first) {
        mounted.thaw();
      }
    }

    @Override
    void after(boolean first) throws IOException {
      if (first) {
        for (int i = 0; i < 5; i++) {
          LockSupport.parkNanos(50_000_000);
          mounted.commit();
        }
        mounted.freeze();
      }
    }

    @Override
    Device shown(Device view, boolean first) {
      return new Forwarding(view) {
        @Override
        void seen(long offset, ByteBuffer bytes) throws IOException {
          ByteBuffer frozen = first ? bytes : device.read(offset, bytes.limit());
          for (int at = 0; at < bytes.limit(); at += SECTOR) {
            int length = Math.min(SECTOR, bytes.limit() - at);
            ByteBuffer piece = bytes.slice(at, length);
            if (first && length == SECTOR) {
              firstSeen.put(offset + at, piece.hashCode());
            } else if (!first) {
              compare(offset + at, piece, frozen.slice(at, length));
            }
          }
        }
      };
    }

    private void compare(long offset, ByteBuffer seen, ByteBuffer frozen) {
      compared.add(offset);
      if (offset == Superblock.OFFSET) {
        seen = journalled(seen);
        frozen = journalled(frozen);
      } else if (firstSeen.containsKey(offset)
          && seen.limit() == SECTOR
          && firstSeen.get(offset) != seen.hashCode()) {
        outdated.add(offset);
      }
      if (!seen.equals(frozen)) {
        wrong.add(offset);
      }
    }

    /** Without the fields that a freeze writes outside the journal. */
    private static ByteBuffer journalled(ByteBuffer bytes) {
      Superblock superblock = new Superblock(bytes);
      Stream.of(Field.FREE_BLOCKS, Field.FREE_INODES, Field.WRITE_TIME, Field.KIBIBYTES_WRITTEN)
          .forEach(field -> superblock.set(field, 0));
      superblock.set(Feature.ORPHAN_PRESENT, false);
      superblock.seal();
      return superblock.bytes();
    }
  }
}
