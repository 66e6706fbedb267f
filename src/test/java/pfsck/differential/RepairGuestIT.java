package pfsck.differential;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;
import pfsck.guest.Guest;
import pfsck.testing.Scratch;
import pfsck.testing.Tool;

/**
 * Repair beside real LVM and the real kernel. {@code -Drepair.sample=FOLDER} has the kernel read
 * what {@code scripts/differential --repair --sample FOLDER} kept, in place of a few new images.
 */
class RepairGuestIT {
  private static final int CASES = 20;

  /** The first seeds of those that the tool samples. */
  private static final int STEP = 25;

  @TestFactory
  Stream<DynamicTest> cases() throws Exception {
    String given = System.getProperty("repair.sample");
    Path sample = given != null ? Path.of(given) : Files.createDirectory(Scratch.path(".sample"));
    for (long seed = 0; given == null && seed < CASES * STEP; seed += STEP) {
      RepairCase one = new RepairCase(seed, false);
      Path file = sample.resolve(seed + "-" + one.base() + ".img");
      one.run(image -> image.saveAs(file));
    }
    Path tar = Scratch.path(".tar");
    Tool.run("tar", "--sparse", "-cf", tar.toString(), "-C", sample.toString(), ".").orThrow();
    return Guest.cases("repair", "--preinstall", "--image", tar.toString());
  }
}
