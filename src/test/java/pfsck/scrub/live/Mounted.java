package pfsck.scrub.live;

import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import pfsck.base.host.ThisProcess;
import pfsck.base.lvm.Inventory;
import pfsck.scrub.volume.Targets;
import pfsck.scrub.volume.Volume;
import pfsck.testing.Image;
import pfsck.testing.Scratch;
import pfsck.testing.Tool;

/** An image on a loop device of its own, mounted by this machine's kernel. It needs root. */
final class Mounted implements AutoCloseable {
  final Image image;
  final Path point;
  final String device;
  private final String options;
  private final List<String> loops = new ArrayList<>();
  private int changes;
  private boolean mounted;
  private boolean frozen;

  /** A file system with a small journal, to which something has been committed. */
  static Mounted of(String features, String options) throws IOException {
    Mounted mounted =
        new Mounted(Image.mke2fs("64M", "-b 4096 -N 4096 " + features), options, null);
    if (!options.equals("ro")) {
      mounted.commit();
    }
    return mounted;
  }

  /** {@code journal} is the image of an external journal, or null. */
  Mounted(Image image, String options, Image journal) throws IOException {
    assumeTrue(ThisProcess.isRoot(), "loop devices need root");
    this.image = image;
    this.point = Files.createDirectory(Scratch.path(".mount"));
    this.device = attach(image);
    this.options = journal == null ? options : options + ",journal_path=" + attach(journal);
    try {
      mount();
    } catch (RuntimeException | AssertionError e) {
      close();
      throw e;
    }
  }

  private String attach(Image file) {
    loops.add(run("losetup", "--find", "--show", file.path().toString()).strip());
    return loops.get(loops.size() - 1);
  }

  static String run(String... command) {
    return Tool.run(Duration.ofMinutes(2), List.of(command)).orThrow().out();
  }

  void mount() {
    // The zeroing of inode tables would commit at random moments.
    run("mount", "-t", "ext4", "-o", "noinit_itable," + options, device, point.toString());
    mounted = true;
  }

  void remount(String option) {
    run("mount", "-o", "remount," + option, point.toString());
  }

  void unmount() {
    run("umount", point.toString());
    mounted = false;
  }

  void freeze() {
    run("fsfreeze", "--freeze", point.toString());
    frozen = true;
  }

  void thaw() {
    if (frozen) {
      run("fsfreeze", "--unfreeze", point.toString());
      frozen = false;
    }
  }

  /** Makes a directory, and commits that as one transaction. */
  void commit() throws IOException {
    Files.createDirectory(point.resolve("change-" + changes++));
    try (FileChannel root = FileChannel.open(point)) {
      root.force(true);
    }
  }

  Volume volume() throws IOException {
    return Targets.resolve(device, () -> new Inventory(List.of(), null));
  }

  /** Leaves the image, for a look at it. */
  @Override
  public void close() {
    thaw();
    if (mounted) {
      // This empties the journal even if some other program has copied our mount namespace.
      Tool.run("mount", "-o", "remount,ro", point.toString());
      unmount();
    }
    loops.forEach(loop -> run("losetup", "--detach", loop));
    loops.clear();
  }
}
