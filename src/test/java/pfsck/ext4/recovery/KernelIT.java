package pfsck.ext4.recovery;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.DynamicTest.dynamicTest;
import static pfsck.ext4.problem.JournalProblem.JOURNAL_FAST_COMMITS_PENDING;
import static pfsck.ext4.problem.JournalProblem.JOURNAL_PENDING;
import static pfsck.ext4.problem.OrphanProblem.ORPHANS_PENDING;
import static pfsck.testing.Checked.check;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;
import pfsck.check.state.CheckOptions;
import pfsck.testing.E2fsck;
import pfsck.testing.Image;
import pfsck.testing.Scratch;
import pfsck.testing.Tool;

/**
 * File systems that a real kernel has aged, frozen and crashed are clean, and our recovery gives
 * the files that the kernel's does. {@code -Dkernel.seeds=N -Dkernel.operations=N} make a larger
 * run.
 */
class KernelIT {
  private static final String AGE = "src/test/kernel/age";
  private static final int SEEDS = Integer.getInteger("kernel.seeds", 1);
  private static final int FIRST_SEED = Integer.getInteger("kernel.from", 1);
  private static final int OPERATIONS = Integer.getInteger("kernel.operations", 400);
  private static final String PLAIN = "-t ext4 -O ^metadata_csum";

  /** A whole commit would end the fast commits, and could fall in the middle of the copy. */
  private static final String NO_TIMED_COMMIT = "commit=600";

  private static final String QUOTA =
      "-t ext4 -E quotatype=usrquota:grpquota:prjquota -O quota,project";

  /** Name, kind of workload, options of mke2fs and options of mount. */
  private record Recipe(String name, String kind, String features, String options) {}

  private static final List<Recipe> ANY_KERNEL =
      List.of(
          new Recipe("default", "all", "-t ext4 -b 4096", ""),
          new Recipe("orphan-file", "all", "-t ext4 -b 1024 -J size=1 -O orphan_file", ""),
          new Recipe("ext3", "all", "-t ext3 -b 1024 -J size=1", ""),
          new Recipe("data-journal", "all", "-t ext4 -b 2048 -O ^64bit", "data=journal"),
          new Recipe("checksum-v1", "all", PLAIN + ",uninit_bg", "journal_checksum"),
          new Recipe("async", "all", PLAIN, "journal_async_commit,data=writeback"),
          new Recipe("bigalloc", "all", "-t ext4 -b 4096 -C 16384 -O bigalloc", ""),
          new Recipe("inline", "all", "-t ext4 -O inline_data,meta_bg,^resize_inode", ""),
          new Recipe("value-inodes", "all", "-t ext4 -O ea_inode,large_dir", ""),
          new Recipe("encrypt", "all", "-t ext4 -b 4096 -O encrypt", "test_dummy_encryption"),
          new Recipe("fast", "fast", "-t ext4 -b 4096 -O fast_commit", NO_TIMED_COMMIT),
          new Recipe(
              "fast-1k", "fast", "-t ext4 -b 1024 -O fast_commit,orphan_file", NO_TIMED_COMMIT));

  /** Features that a build machine's kernel may lack. */
  private static final List<Recipe> GUEST_KERNEL =
      List.of(
          new Recipe(
              "quota", "folded", QUOTA + ",ea_inode,orphan_file,casefold,verity -b 4096", ""),
          new Recipe(
              "quota-fast",
              "fast",
              QUOTA + ",bigalloc,fast_commit -b 4096 -C 16384",
              NO_TIMED_COMMIT),
          new Recipe(
              "folded-encrypt",
              "folded",
              "-t ext4 -b 4096 -O casefold,verity,encrypt",
              "test_dummy_encryption"));

  @TestFactory
  Stream<DynamicTest> thisKernel() throws IOException {
    Path folder = folderFor(ANY_KERNEL, OPERATIONS);
    List<String> command = new ArrayList<>(List.of(AGE, folder + "/cases", folder.toString()));
    if (!Tool.run("id", "-u").out().strip().equals("0")) {
      command.add(0, "sudo");
    }
    return run(folder, command);
  }

  @TestFactory
  Stream<DynamicTest> guestKernel() throws IOException {
    Path folder = folderFor(GUEST_KERNEL, OPERATIONS / 3);
    return run(folder, List.of("scripts/guest", "--share", folder.toString(), AGE, "cases", "."));
  }

  private static Path folderFor(List<Recipe> recipes, int operations) throws IOException {
    List<String> lines = new ArrayList<>();
    for (int seed = FIRST_SEED; seed < FIRST_SEED + SEEDS; seed++) {
      for (Recipe recipe : recipes) {

        lines.add(
            "%s-%d|%2$d|%d|%s|%s|%s"
                .formatted(
                    recipe.name, seed, operations, recipe.kind, recipe.features, recipe.options));
      }
    }
    Path folder = Files.createDirectory(Scratch.path(".kernel"));
    Files.write(folder.resolve("cases"), lines);
    return folder;
  }

  private static Stream<DynamicTest> run(Path folder, List<String> command) throws IOException {
    Tool.run(Duration.ofMinutes(15L * SEEDS), command).orThrow();
    return Files.readAllLines(folder.resolve("cases")).stream()
        .map(line -> line.substring(0, line.indexOf('|')))
        .map(name -> dynamicTest(name, () -> verify(folder.resolve(name))));
  }

  static void verify(Path name) throws IOException {
    try (Image frozen = Image.copyOf(Path.of(name + ".frozen"));
        Image crashed = Image.copyOf(Path.of(name + ".crashed"));
        Image aged = Image.copyOf(Path.of(name + ".aged"));
        Recovered thawed = Recovered.from(frozen);
        Recovered ours = Recovered.from(crashed)) {
      assertThat(E2fsck.check(thawed.image())).as("%s", thawed).matches(E2fsck::isClean);
      assertThat(E2fsck.check(ours.image())).as("%s", ours).matches(E2fsck::isClean);
      assertThat(check(frozen, CheckOptions::onSnapshot)).isClean().has(ORPHANS_PENDING);
      assertThat(check(crashed)).isClean().has(JOURNAL_PENDING, ORPHANS_PENDING);
      assertThat(check(aged)).isClean().agreesWithE2fsck();
      List<String> files = Tree.of(ours.image());
      assertThat(files).isEqualTo(Tree.of(aged));
      if (!ours.problems().contains(JOURNAL_FAST_COMMITS_PENDING)) {
        E2fsck.run(crashed, "-p", "-E", "journal_only");
        assertThat(files).as("against e2fsck's recovery").isEqualTo(Tree.of(crashed));
      }
    }
  }
}
