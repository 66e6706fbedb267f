package pfsck.catalogue;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.entry;
import static org.assertj.core.api.Assertions.tuple;
import static pfsck.catalogue.Sample.BLOCK;
import static pfsck.catalogue.Sample.EXT4;
import static pfsck.differential.Structure.ENTRY;
import static pfsck.differential.Structure.EXTENT;
import static pfsck.differential.Structure.INODE;
import static pfsck.ext4.problem.InodeProblem.INODE_FRAGMENT_SET;
import static pfsck.ext4.problem.InodeProblem.LINK_COUNT_WRONG;
import static pfsck.ext4.problem.MapProblem.BLOCKS_CLAIMED_TWICE;
import static pfsck.ext4.problem.SuperblockProblem.SUPERBLOCK_MAGIC_WRONG;
import static pfsck.testing.Checked.check;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import pfsck.check.report.Verdict;
import pfsck.differential.Bases;
import pfsck.differential.Damage;
import pfsck.ext4.problem.Finding;
import pfsck.ext4.problem.Name;
import pfsck.ext4.problem.Problem;
import pfsck.testing.Checked;
import pfsck.testing.Image;
import pfsck.testing.Script;

/** Findings say which file, and a flood of them stays readable. */
class FindingsTest {
  @ParameterizedTest
  @CsvSource({
    "ext4, d/sub/leaf",
    "ext4, index/child",
    "ext4, d/sub/exact",
    "revision-0, d/sub/exact",
    "ext4-64k, index/child",
    "inline, d/sub/leaf",
    "casefold, folded/Small/Straße",
    "journal-pending, d/sub/exact"
  })
  void namesThePath(String base, String file) {
    Image image = Damage.to(Bases.named(base).image()).at(INODE, file).set("faddr", 1).image();
    assertThat(findings(check(image), INODE_FRAGMENT_SET))
        .extracting(Finding::path, Finding::inode)
        .containsExactly(tuple(Name.of("/" + file), image.inodeOf(file)));
  }

  @Test
  void namesTheRoot() {
    assertThat(findings(check(EXT4.debugfs("sif / faddr 1")), INODE_FRAGMENT_SET))
        .extracting(Finding::path)
        .containsExactly(Name.of("/"));
  }

  @Test
  void givesNoPathFromTheRootToAFileThatHasNone() {
    assertThat(findings(check(EXT4.debugfs("sif d/c faddr 1", "unlink d")), INODE_FRAGMENT_SET))
        .singleElement()
        .matches(finding -> !String.valueOf(finding.path()).startsWith("/"));
  }

  @Test
  void escapesANameThatWouldUpsetATerminal() {
    Image image = EXT4.debugfs("sif tiny faddr 1");
    Damage.to(image).named(ENTRY, "/", "tiny").write("name", (byte) 0x1B, (byte) 0xFF, (byte) '\n');
    assertThat(check(image)).says(INODE_FRAGMENT_SET, "/\\x1b\\xff\\x0ay ");
  }

  @Test
  void namesEveryOwnerOfABlockClaimedTwice() {
    Damage damage = EXT4.damage();
    for (String thief : List.of("b", "d/c")) {
      damage.at(EXTENT, thief).set("start_lo", EXT4.blockOf("a", 0));
    }
    assertThat(findings(check(damage.image()), BLOCKS_CLAIMED_TWICE))
        .extracting(finding -> String.valueOf(finding.path()))
        .containsExactly("/a", "/b", "/d/c");
  }

  @Test
  void listsTheFirstOfAFloodAndCountsItAll() {
    Script script = new Script();
    for (int i = 0; i < 230; i++) {
      script.node("p" + i, "p").add("sif p%d links_count 2", i);
    }
    Image image = Image.ext4().debugfs(script.add("sif p229 faddr 1"));
    Checked checked = check(image, options -> options.withFindingsPerCode(3));
    assertThat(checked.report().counts())
        .containsOnly(entry(LINK_COUNT_WRONG, 230L), entry(INODE_FRAGMENT_SET, 1L));
    assertThat(checked.report().findings())
        .extracting(finding -> String.valueOf(finding.path()))
        .containsExactly("/p0", "/p1", "/p2", "/p229");
    assertThat(findings(check(image), LINK_COUNT_WRONG)).hasSize(100);
  }

  @Test
  void theVerdictCountsFindingsThatAreNotListed() {
    Checked checked = check(EXT4.debugfs("unlink a"), options -> options.withFindingsPerCode(0));
    assertThat(checked.report().findings()).isEmpty();
    assertThat(checked).hasVerdict(Verdict.CORRUPT);
  }

  @Test
  void goesOnFromABackupAndFindsTheRestOfTheDamage() {
    Image image =
        EXT4.debugfs("sif d/c links_count 2").write(Image.SUPERBLOCK, new byte[2 * BLOCK]);
    assertThat(check(image)).has(SUPERBLOCK_MAGIC_WRONG).says(LINK_COUNT_WRONG, "/d/c ");
  }

  private static List<Finding> findings(Checked checked, Problem problem) {
    return checked.report().findings().stream().filter(each -> each.problem() == problem).toList();
  }
}
