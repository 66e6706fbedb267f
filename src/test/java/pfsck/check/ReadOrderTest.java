package pfsck.check;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import pfsck.base.cancel.Cancellation;
import pfsck.base.io.Device;
import pfsck.base.io.DiskKind;
import pfsck.base.scheduler.Schedule;
import pfsck.check.report.Report;
import pfsck.check.report.Verdict;
import pfsck.check.state.CheckOptions;
import pfsck.differential.Bases;
import pfsck.differential.Case;
import pfsck.differential.Damage;
import pfsck.ext4.problem.DirectoryProblem;
import pfsck.testing.FailingDevice;
import pfsck.testing.Image;

/** The order of the reads may save time, and nothing else. */
class ReadOrderTest {
  private static final int CASES = Integer.getInteger("pfsck.cases", 400);

  @Test
  void findingsAreTheSameInEveryOrder() throws IOException {
    int damaged = 0;
    for (long seed = 0; seed < CASES; seed++) {
      Case tried = Case.of(seed);
      Damage damage = tried.base().borrow().apply(tried.fault());
      try (Device device = damage.image().open()) {
        damaged += checkInEveryOrder(device, tried.toString()).findings().isEmpty() ? 0 : 1;
      } finally {
        damage.undo();
      }
    }
    assertThat(damaged).isGreaterThan(CASES / 3);
  }

  @Test
  void aBadSectorIsReportedAlikeInEveryOrder() throws IOException {
    for (String name : List.of("ext4", "ext3-legacy", "value-inodes")) {
      try (Image image = Bases.named(name).image();
          Device device = image.open()) {
        Recording recording = new Recording(device);
        check(recording, DiskKind.SOLID, 1);
        for (long block :
            recording.wanted.keySet().stream().sorted().filter(each -> each % 7 == 0).toList()) {
          checkInEveryOrder(new FailingDevice(device, block << 10, 512), name + ", block " + block);
        }
      }
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"ext4", "ext3-legacy", "large-dir", "tea-no-csum"})
  void aSweepReadsTheSameBlocksInFewerRequests(String name) throws IOException {
    try (Image image = Bases.named(name).image();
        Device device = image.open()) {
      Recording free = new Recording(device);
      Recording swept = new Recording(device);
      check(free, DiskKind.SOLID, 1);

      assertThat(check(swept, DiskKind.ROTATING, 2).verdict()).isEqualTo(Verdict.CLEAN);
      assertThat(swept.wanted.keySet()).isEqualTo(free.wanted.keySet());
      assertThat(swept.total()).isLessThanOrEqualTo(free.total());
      assertThat(swept.requests.get()).isLessThan(free.requests.get());
    }
  }

  /** The leaves then come before the root that says how their names are hashed. */
  @ParameterizedTest
  @ValueSource(strings = {"legacy", "tea", "half_md4"})
  void judgesAnIndexWhoseRootLiesAfterItsLeaves(String hash) throws IOException {
    Image image =
        Image.ext2("-b 1024 -O dir_index")
            .debugfs("ssv def_hash_version " + hash)
            .withIndexedDirectory("d", 200);
    long root = image.blockOf("d", 0);
    long last = image.size() / 1024 - 1;
    image.write(last << 10, image.read(root << 10, 1024));
    image.debugfs("sif d block[0] " + last, "ssv def_hash_version half_md4");
    try (Device device = image.open()) {
      assertThat(checkInEveryOrder(device, "moved").counts().keySet())
          .noneMatch(DirectoryProblem.class::isInstance);
    }

    long one = image.blockOf("d", 1) << 10;
    long other = image.blockOf("d", 2) << 10;
    byte[] first = image.read(one, 1024);
    image.write(one, image.read(other, 1024)).write(other, first);
    try (Device device = image.open()) {
      assertThat(checkInEveryOrder(device, "swapped").counts())
          .containsEntry(DirectoryProblem.INDEX_HASH_MISPLACED, 2L);
    }
  }

  private static Report checkInEveryOrder(Device device, String what) {
    Report free = check(device, DiskKind.SOLID, 1);
    for (Report swept :
        List.of(check(device, DiskKind.ROTATING, 1), check(device, DiskKind.CLOUD, 3))) {
      assertThat(swept.findings()).as(what).isEqualTo(free.findings());
      assertThat(swept.counts()).as(what).isEqualTo(free.counts());
      assertThat(swept.reason()).as(what).isEqualTo(free.reason());
      assertThat(swept.stats().blocksUsed()).as(what).isEqualTo(free.stats().blocksUsed());
    }
    return free;
  }

  private static Report check(Device device, DiskKind disk, int threads) {
    return new Checker(CheckOptions.of(Schedule.of(threads)).withDisk(disk), new Cancellation())
        .check(device);
  }

  /** Counts the requests, and how often each block of 1 KiB was wanted. */
  private static final class Recording implements Device {
    private final Device device;
    private final Map<Long, Integer> wanted = new ConcurrentHashMap<>();
    private final AtomicInteger requests = new AtomicInteger();

    Recording(Device device) {
      this.device = device;
    }

    int total() {
      return wanted.values().stream().mapToInt(Integer::intValue).sum();
    }

    @Override
    public long size() {
      return device.size();
    }

    @Override
    public void read(long offset, ByteBuffer into) throws IOException {
      readParts(offset, into, new int[] {0, into.remaining()});
    }

    @Override
    public void readParts(long offset, ByteBuffer into, int[] parts) throws IOException {
      requests.incrementAndGet();
      for (int i = 0; i < parts.length; i += 2) {
        for (long at = offset + parts[i]; at < offset + parts[i + 1]; at += 1024) {
          wanted.merge(at >> 10, 1, Integer::sum);
        }
      }
      device.read(offset, into);
    }

    @Override
    public void close() {}
  }
}
