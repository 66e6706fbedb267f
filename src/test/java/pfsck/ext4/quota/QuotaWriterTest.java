package pfsck.ext4.quota;

import static org.assertj.core.api.Assertions.assertThat;
import static pfsck.differential.Structure.QUOTA_ENTRY;
import static pfsck.ext4.problem.QuotaProblem.QUOTA_HEADER_WRONG;
import static pfsck.testing.Checked.check;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Map;
import net.jqwik.api.Example;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.LongRange;
import net.jqwik.api.constraints.Size;
import net.jqwik.api.lifecycle.AfterTry;
import net.jqwik.api.lifecycle.BeforeTry;
import pfsck.base.io.Device;
import pfsck.differential.Damage;
import pfsck.ext4.format.FileSystem;
import pfsck.ext4.problem.Findings;
import pfsck.ext4.recovery.Recovered;
import pfsck.repair.plan.Repairs;
import pfsck.testing.Image;

class QuotaWriterTest {
  private Image image;

  @BeforeTry
  void format() {
    image = Image.ext4("-O quota -E quotatype=usrquota");
  }

  @AfterTry
  void delete() {
    image.close();
  }

  @Property(tries = 25, seed = "1")
  void writesWhatDebugfsAndTheCheckReadBack(
      @ForAll @Size(min = 1, max = 60)
          Map<@LongRange(max = 0xFFFF_FFFEL) Long, @LongRange(min = 1, max = 1L << 50) Long> bytes)
      throws IOException {
    QuotaUsage usage = install(bytes);
    String listed = image.query("list_quota user");
    bytes.forEach((id, used) -> assertThat(listed).containsPattern("\\b" + id + " +" + used + " "));
    assertThat(listed.lines()).hasSize(1 + bytes.size());
    try (Device device = image.open()) {
      Findings findings = new Findings(9);
      QuotaCheck.run(Recovered.open(device), usage, findings);
      assertThat(findings.sorted()).isEmpty();
    }
  }

  @Example
  void keepsTheLimitsOfAnIdThatOwnsNothing() throws IOException {
    Damage.to(image).at(QUOTA_ENTRY).set("bhardlimit", 4321).set("isoftlimit", 77);
    install(Map.of(5L, 1024L));
    assertThat(image.query("get_quota user 0")).containsPattern("0 +0 +0 +4321 +0 +77 +0");
  }

  @Example
  void keepsTheLimitsOfVersionZero() {
    long entry = Damage.to(image).at(QUOTA_ENTRY).site().offset();
    long bytes = image.get(entry + 48, 8);
    image
        .write(entry, new byte[72])
        .put(entry + 4, 4, 77)
        .put(entry + 12, 4, 2)
        .put(entry + 24, 8, bytes);
    image.put(image.blockOf("<3>", 0) * 1024 + 4, 4, 0);
    // e2fsck accepts the old format, but with the quota feature the kernel does not.
    assertThat(check(image)).hasExactly(QUOTA_HEADER_WRONG);
    Repairs.repair(image);
    assertThat(check(image)).hasExactly().agreesWithE2fsck();
    assertThat(image.query("get_quota user 0")).containsPattern(" 2 +0 +77");
  }

  /** Replaces the users' quota file by one with this usage. */
  private QuotaUsage install(Map<Long, Long> bytes) throws IOException {
    try (Device device = image.open()) {
      FileSystem fs = Recovered.open(device);
      QuotaUsage usage = new QuotaUsage(fs.layout());
      bytes.forEach((id, used) -> usage.charge(id, 0, 0, used, 1));
      ByteBuffer file = QuotaWriter.rebuild(fs, QuotaType.USER, usage);
      image.withFile("new", file.array()).debugfs("copy_inode new <3>");
      return usage;
    }
  }
}
