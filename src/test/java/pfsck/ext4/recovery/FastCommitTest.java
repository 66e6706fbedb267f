package pfsck.ext4.recovery;

import static org.assertj.core.api.Assertions.assertThat;
import static pfsck.ext4.problem.JournalProblem.JOURNAL_FAST_COMMITS_PENDING;
import static pfsck.ext4.problem.JournalProblem.JOURNAL_PENDING;
import static pfsck.ext4.recovery.Logs.BLOCK;
import static pfsck.testing.Checked.check;

import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.Test;
import pfsck.ext4.recovery.Logs.FastCommit;
import pfsck.testing.E2fsck;
import pfsck.testing.Image;

/** Each kind of record. {@link KernelIT} replays those that the kernel writes. */
class FastCommitTest {
  private static final long ROOT = 2;
  private static final long FREE_BLOCK = 16_000;

  private final Image image =
      Image.ext4("-O fast_commit,quota").withFile("a", 3 * BLOCK).withDirectory("d").indexed();
  private final long file = image.inodeOf("a");
  private final long directory = image.inodeOf("d");
  private final long free = directory + 1;
  private final FastCommit commit = new FastCommit(image, 0);

  @Test
  void createsAFileInANewDirectory() throws IOException {
    image.write(FREE_BLOCK * BLOCK, Logs.fill(5, 3 * BLOCK));
    commit.inode(free, image, image.inodeOffset("d")).create(directory, "e", free);
    commit.inode(free + 1, image, image.inodeOffset("a")).addRange(free + 1, 0, 3, FREE_BLOCK);
    Image after = replayed(commit.create(free, "new", free + 1));
    assertThat(after.contentOf("d/e/new")).isEqualTo(Logs.fill(5, 3 * BLOCK));
  }

  @Test
  void keepsTheBlocksOfAFileThatIsNamedBeforeItIsLogged() throws IOException {
    image.write(FREE_BLOCK * BLOCK, Logs.fill(5, 3 * BLOCK));
    commit.link(ROOT, "late", free).addRange(free, 0, 3, FREE_BLOCK);
    Image after = replayed(commit.inode(free, image, image.inodeOffset("a")));
    assertThat(after.contentOf("late")).isEqualTo(Logs.fill(5, 3 * BLOCK));
  }

  @Test
  void renamesAndPunches() throws IOException {
    commit.link(directory, "b", file).unlink(ROOT, "a", file).deleteRange(file, 1, 1);
    Image after = replayed(commit);
    assertThat(names(after)).containsExactly("", "/d", "/d/b", "/lost+found");
    assertThat(after.blockOf("d/b", 1)).isZero();
    assertThat(after.blockOf("d/b", 2)).isEqualTo(image.blockOf("a", 2));
  }

  @Test
  void freesWhatLosesItsLastName() throws IOException {
    Image after = replayed(commit.unlink(ROOT, "a", file).unlink(ROOT, "d", directory));
    assertThat(names(after)).containsExactly("", "/lost+found");
    assertThat(after.query("testb " + image.blockOf("a", 0))).contains("not in use");
  }

  @Test
  void ignoresACommitThatWasCutOff() throws IOException {
    commit.unlink(ROOT, "a", file).write().flip(commit.offset() + commit.length());
    try (Recovered ours = Recovered.from(image)) {
      assertThat(ours.problems()).containsExactly(JOURNAL_PENDING);
      assertThat(names(ours.image())).contains("/a");
    }
  }

  @Test
  void refusesAnUnknownFeature() {
    assertThat(check(new FastCommit(image, 4).write()))
        .isInconclusive("fast commits have a feature");
  }

  private Image replayed(FastCommit written) {
    Recovered ours = Recovered.from(written.write());
    assertThat(ours.problems()).containsOnly(JOURNAL_PENDING, JOURNAL_FAST_COMMITS_PENDING);
    assertThat(E2fsck.check(ours.image())).matches(E2fsck::isClean);
    return ours.image();
  }

  private static List<String> names(Image image) throws IOException {
    return Tree.of(image).stream().map(line -> line.substring(0, line.indexOf(' '))).toList();
  }
}
