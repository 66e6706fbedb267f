package pfsck.disasters;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

/** Seeded disasters: pfsck brings back no less than e2fsck, and the guest's kernel agrees. */
class DisastersIT {
  @Test
  void bringsBackNoFewerFilesAndTheKernelMountsThem() {
    boolean everything = System.getProperty("guest.cases") != null;
    String variants = everything ? "ext4,inline,nocsum,ext3" : "ext4";
    assertThat(Disasters.run("--kernel", "--variant", variants)).isZero();
  }
}
