package pfsck.catalogue;

import static pfsck.catalogue.Sample.CRC16;
import static pfsck.catalogue.Sample.EXT4;
import static pfsck.differential.Structure.INDEX_COUNT;
import static pfsck.differential.Structure.INDEX_ENTRY;
import static pfsck.differential.Structure.INDEX_ROOT;
import static pfsck.differential.Structure.INDEX_TAIL;
import static pfsck.ext4.problem.DirectoryProblem.INDEX_CHECKSUM_WRONG;
import static pfsck.ext4.problem.DirectoryProblem.INDEX_CHILD_INVALID;
import static pfsck.ext4.problem.DirectoryProblem.INDEX_COUNT_INVALID;
import static pfsck.ext4.problem.DirectoryProblem.INDEX_HASH_MISPLACED;
import static pfsck.ext4.problem.DirectoryProblem.INDEX_MISSES_BLOCKS;
import static pfsck.ext4.problem.DirectoryProblem.INDEX_OUT_OF_ORDER;
import static pfsck.ext4.problem.DirectoryProblem.INDEX_ROOT_INVALID;

import pfsck.differential.Bases;
import pfsck.differential.Damage;
import pfsck.testing.Provocations;

class IndexProblemsTest extends Provocations {
  @Override
  protected void define() {
    provoke(INDEX_ROOT_INVALID, () -> EXT4.at(INDEX_ROOT).set("hash_version", 9).image());
    provoke(INDEX_ROOT_INVALID, () -> EXT4.at(INDEX_ROOT).set("indirect_levels", 2).image())
        .when("three levels lack large_dir");
    provoke(INDEX_COUNT_INVALID, () -> CRC16.at(INDEX_COUNT).add("limit", -1).image());
    provoke(INDEX_COUNT_INVALID, () -> CRC16.at(INDEX_COUNT).set("count", 0).image())
        .when("it is empty");
    provoke(INDEX_CHECKSUM_WRONG, () -> EXT4.at(INDEX_TAIL).flip("checksum", 3).image());
    provoke(INDEX_OUT_OF_ORDER, () -> EXT4.at(INDEX_ENTRY, 2).set("hash", 2).image());
    provoke(INDEX_CHILD_INVALID, () -> EXT4.at(INDEX_ENTRY).set("block", 99).image())
        .saying("99")
        .with(INDEX_MISSES_BLOCKS);
    provoke(INDEX_CHILD_INVALID, () -> EXT4.at(INDEX_ENTRY).set("block", 1).image())
        .when("a leaf is reached twice")
        .with(INDEX_MISSES_BLOCKS);
    provoke(
            INDEX_CHILD_INVALID,
            () -> twoLevels().at(INDEX_COUNT, "wide", 1).set("block", 0).image())
        .when("a node leads back to the root")
        .with(INDEX_MISSES_BLOCKS);
    provoke(INDEX_MISSES_BLOCKS, () -> EXT4.at(INDEX_COUNT).add("count", -1).image());
    provoke(INDEX_HASH_MISPLACED, () -> EXT4.at(INDEX_ENTRY).add("hash", 2).image());
    provoke(INDEX_HASH_MISPLACED, () -> EXT4.at(INDEX_ROOT).set("hash_version", 2).image())
        .when("the root names another hash");
  }

  private static Damage twoLevels() {
    return Damage.to(Bases.named("ext4").image());
  }
}
