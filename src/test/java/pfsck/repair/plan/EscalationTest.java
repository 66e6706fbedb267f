package pfsck.repair.plan;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import pfsck.base.cancel.Cancellation;
import pfsck.base.io.Device;
import pfsck.base.io.Overlay;
import pfsck.base.scheduler.Schedule;
import pfsck.check.state.CheckOptions;
import pfsck.repair.fate.FileChanges.Kind;
import pfsck.testing.Image;
import pfsck.testing.Tool;

class EscalationTest {
  /** No known damage defeats a fix, so the test puts the damage back until the inode is cleared. */
  @Test
  void aFixThatKeepsFailingGivesWayAndTheRestIsRepaired() throws IOException {
    try (Image image = Image.ext4().withFile("a").withFile("b");
        Device device = image.debugfs("sif a mode 040644", "sif b links_count 5").open();
        Overlay overlay = new Overlay(device)) {
      long at = image.inodeOffset("a");
      ByteBuffer damaged = device.read(at, 256);
      List<Fix> fixes = new ArrayList<>();
      Repair.Checks stubborn =
          (checker, repaired) -> {
            if (overlay.read(at, 2).getShort() != 0) {
              overlay.write(at, damaged.duplicate());
            }
            return checker.survey(repaired);
          };
      CheckOptions options = CheckOptions.of(Schedule.of(1));
      Consent all = (finding, fix) -> fixes.add(fix);
      Plan plan =
          new Repair(overlay, null, options, all, stubborn, Tool.NOW, new Cancellation()).plan();
      assertThat(plan.isClean()).isTrue();
      assertThat(fixes).containsSubsequence(Fix.RESTORE_TYPE, Fix.CLEAR_INODE, Fix.SET_LINKS);
      assertThat(plan.files())
          .filteredOn(change -> change.kind() == Kind.LOST)
          .isNotEmpty()
          .allMatch(change -> change.file().startsWith("/a"));
    }
  }
}
