package pfsck.base.host;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;

class MountTest {
  private static List<Mount> parse(String text) throws IOException {
    return Mount.parse(text.getBytes(StandardCharsets.UTF_8));
  }

  @Test
  void decodesEscapesAndSkipsOptionalFields() throws IOException {
    assertThat(
            parse(
                "61 25 253:4 /a\\134b /srv/café\\040x\\012y ro shared:31 master:2 - ext4"
                    + " /dev/mapper/vg-my--lv rw,errors=remount-ro\n"))
        .containsExactly(
            new Mount(
                new DeviceNumber(253, 4),
                "/a\\b",
                "/srv/café x\ny",
                "ext4",
                "/dev/mapper/vg-my--lv",
                false,
                true));
  }

  @Test
  void readsAnEmptySourceAndAReadOnlyFileSystem() throws IOException {
    Mount mount = parse("70 25 0:44 / /mnt rw - tmpfs  ro\n").get(0);
    assertThat(mount.source()).isEmpty();
    assertThat(mount.readOnly()).isTrue();
    assertThat(mount.isExt()).isFalse();
  }

  @Test
  void aSandboxGoesByTheHostsMountsAndAContainerByItsOwn() throws IOException {
    List<Mount> host =
        parse(
            """
            20 1 8:1 / / rw - ext4 /dev/sda1 rw
            21 20 8:2 / /var rw - ext4 /dev/sda2 rw
            22 21 8:3 / /var/tmp/scratch rw - ext4 /dev/sda3 rw
            """);
    List<Mount> sandbox =
        parse(
            """
            50 49 8:1 / / ro - ext4 /dev/sda1 rw
            51 50 8:2 / /var ro - ext4 /dev/sda2 rw
            52 51 8:2 /lib/pfsck /var/lib/pfsck rw - ext4 /dev/sda2 rw
            53 51 8:2 /tmp/systemd-private-1/tmp /var/tmp rw - ext4 /dev/sda2 rw
            54 50 7:0 / /mnt/only-here rw - ext4 /dev/loop0 rw
            """);
    assertThat(Mount.outsideSandbox(sandbox, host))
        .extracting(Mount::point)
        .containsExactly("/", "/var", "/var/tmp/scratch", "/mnt/only-here");
    List<Mount> container = parse("60 59 8:2 /lib/machines/a / rw - ext4 /dev/sda2 rw\n");
    assertThat(Mount.outsideSandbox(container, host)).isEqualTo(container);
  }

  @Test
  void rejectsATruncatedLine() {
    assertThatIOException().isThrownBy(() -> parse("70 25 0:44 / /mnt rw - tmpfs\n"));
  }

  @Test
  void readsThisMachine() throws IOException {
    assertThat(Mount.all()).anyMatch(mount -> mount.type().equals("proc"));
    assertThat(BlockDevice.numberAt(Path.of("/dev/null"))).isEmpty();
  }

  @Test
  void decodesLargeDeviceNumbers() {
    assertThat(DeviceNumber.decode(0xFD04)).isEqualTo(new DeviceNumber(253, 4));
    assertThat(DeviceNumber.decode(0x12310345L)).isEqualTo(new DeviceNumber(259, 0x12345));
  }
}
