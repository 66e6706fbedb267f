package pfsck.catalogue;

import static pfsck.catalogue.Sample.BIGALLOC;
import static pfsck.catalogue.Sample.BLOCK;
import static pfsck.catalogue.Sample.EXT2;
import static pfsck.catalogue.Sample.EXT4;
import static pfsck.catalogue.Sample.LEAK;
import static pfsck.differential.Structure.DESCRIPTOR;
import static pfsck.differential.Structure.EXTENT;
import static pfsck.differential.Structure.EXTENT_HEADER;
import static pfsck.differential.Structure.EXTENT_INDEX;
import static pfsck.differential.Structure.EXTENT_TAIL;
import static pfsck.differential.Structure.INDIRECT_POINTER;
import static pfsck.differential.Structure.INODE;
import static pfsck.ext4.problem.GroupProblem.BLOCKS_MARKED_FREE;
import static pfsck.ext4.problem.GroupProblem.GROUP_FREE_BLOCKS_WRONG;
import static pfsck.ext4.problem.InodeProblem.SIZE_TOO_SMALL;
import static pfsck.ext4.problem.MapProblem.BLOCKS_CLAIMED_TWICE;
import static pfsck.ext4.problem.MapProblem.BLOCKS_OVERLAP_METADATA;
import static pfsck.ext4.problem.MapProblem.CLUSTER_MISALIGNED;
import static pfsck.ext4.problem.MapProblem.EXTENT_CHECKSUM_WRONG;
import static pfsck.ext4.problem.MapProblem.EXTENT_EMPTY;
import static pfsck.ext4.problem.MapProblem.EXTENT_FLAG_MISSING;
import static pfsck.ext4.problem.MapProblem.EXTENT_INDEX_WRONG;
import static pfsck.ext4.problem.MapProblem.EXTENT_NODE_INVALID;
import static pfsck.ext4.problem.MapProblem.EXTENT_OUTSIDE;
import static pfsck.ext4.problem.MapProblem.EXTENT_OUT_OF_ORDER;
import static pfsck.ext4.problem.MapProblem.EXTENT_ROOT_INVALID;
import static pfsck.ext4.problem.MapProblem.EXTENT_TREES_LOOSE;
import static pfsck.ext4.problem.MapProblem.EXTENT_TREE_TOO_DEEP;
import static pfsck.ext4.problem.MapProblem.POINTERS_UNDER_BIGALLOC;
import static pfsck.ext4.problem.MapProblem.POINTER_OUTSIDE;
import static pfsck.ext4.problem.MapProblem.TREE_BLOCK_INVALID;
import static pfsck.ext4.problem.SuperblockProblem.CLAIMS_EXCEED_DEVICE;
import static pfsck.ext4.problem.SuperblockProblem.FREE_BLOCKS_SUMMARY_STALE;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import pfsck.differential.Damage.Spot;
import pfsck.testing.Image;
import pfsck.testing.Provocations;
import pfsck.testing.Script;

class MapProblemsTest extends Provocations {
  @Override
  protected void define() {
    extentNodes();
    extents();
    pointers();
    claims();
  }

  private void extentNodes() {
    provoke(EXTENT_ROOT_INVALID, () -> EXT4.at(EXTENT_HEADER, "zero").set("magic", 1).image());
    provoke(EXTENT_ROOT_INVALID, () -> EXT4.at(EXTENT_HEADER, "a").set("entries", 5).image())
        .when("it has too many entries")
        .with(LEAK);
    provoke(EXTENT_NODE_INVALID, () -> EXT4.at(EXTENT_HEADER, "tree", 1).set("max", 999).image())
        .with(LEAK);
    provoke(EXTENT_CHECKSUM_WRONG, () -> EXT4.at(EXTENT_TAIL, "tree").flip("checksum", 3).image());
    provoke(EXTENT_INDEX_WRONG, () -> EXT4.at(EXTENT_INDEX, "tree").set("block", 1).image());
    provoke(TREE_BLOCK_INVALID, () -> EXT4.at(EXTENT_INDEX, "tree").set("leaf_hi", 1).image())
        .with(LEAK);
    provoke(EXTENT_FLAG_MISSING, () -> EXT4.debugfs("sif zero flags 0"));
    provoke(EXTENT_TREES_LOOSE, () -> deepened(1));
    provoke(EXTENT_TREE_TOO_DEEP, () -> deepened(6)).with(EXTENT_TREES_LOOSE);
    provoke(SIZE_TOO_SMALL, () -> deepened(1).debugfs(new Script().add("sif a size 2048")))
        .with(EXTENT_TREES_LOOSE)
        .when("it ends where the last leaf's last block begins");
  }

  private void extents() {
    provoke(EXTENT_EMPTY, () -> EXT4.at(EXTENT, "a").set("len", 0).image()).with(LEAK);
    provoke(EXTENT_OUTSIDE, () -> EXT4.at(EXTENT, "a").set("start_lo", 16_382).image())
        .with(LEAK)
        .saying("3 blocks from block 16382", "16384");
    provoke(EXTENT_OUT_OF_ORDER, () -> EXT4.at(EXTENT, "tree", 4).set("block", 1).image())
        .with(LEAK);
    provoke(CLUSTER_MISALIGNED, () -> BIGALLOC.at(EXTENT, "a").add("start_lo", 1).image());
  }

  private void pointers() {
    provoke(POINTERS_UNDER_BIGALLOC, MapProblemsTest::pointersInClusters).saying("/tiny ");
    provoke(POINTER_OUTSIDE, () -> EXT2.debugfs("sif a block[5] 16384")).saying("16384");
    provoke(POINTER_OUTSIDE, () -> EXT2.at(INDIRECT_POINTER, "tree", -1).set("block", -1).image())
        .when("it is in an indirect block");
    provoke(TREE_BLOCK_INVALID, () -> EXT2.debugfs("sif a block[IND] 2"))
        .when("an indirect block is the descriptors");
    provoke(TREE_BLOCK_INVALID, MapProblemsTest::pointerLoop)
        .when("an indirect block points to itself")
        .with(BLOCKS_MARKED_FREE, GROUP_FREE_BLOCKS_WRONG, FREE_BLOCKS_SUMMARY_STALE);
  }

  private void claims() {
    provoke(BLOCKS_CLAIMED_TWICE, () -> moved("b", EXT4.blockOf("a", 0))).with(LEAK);
    provoke(BLOCKS_CLAIMED_TWICE, () -> EXT2.debugfs("sif a block[1] " + EXT2.blockOf("a", 0)))
        .when("both claims are one file's")
        .with(LEAK);
    provoke(BLOCKS_OVERLAP_METADATA, () -> moved("a", EXT4.at(DESCRIPTOR).get("inode_table_lo")))
        .with(LEAK);
    provoke(CLAIMS_EXCEED_DEVICE, MapProblemsTest::manyFilesWithOneTree);
  }

  private static Image moved(String file, long start) {
    return EXT4.at(EXTENT, file).set("start_lo", start).image();
  }

  private static Image pointersInClusters() {
    Spot inode = BIGALLOC.at(INODE, "tiny").set("flags", 0).write("block", new byte[60]);
    return inode.image().debugfs("sif tiny block[0] " + BIGALLOC.blockOf("tiny", 0));
  }

  private static Image pointerLoop() {
    return EXT2.image().put(7000L * BLOCK, 4, 7000).debugfs("sif a block[DIND] 7000");
  }

  /** Pushes the one extent of a file down by so many levels. */
  private static Image deepened(int levels) {
    Script script = new Script().add("extent_open a");
    for (int i = 0; i < levels; i++) {
      script.add("root_node").add("split_node");
    }
    return EXT4.image().debugfs(script.add("extent_close"));
  }

  /** Sixty files share one tree of pointers that spans a quarter of the file system. */
  private static Image manyFilesWithOneTree() {
    int top = 9000;
    int branches = 16;
    int perBlock = BLOCK / Integer.BYTES;
    ByteBuffer tree = ByteBuffer.allocate((1 + branches) * BLOCK).order(ByteOrder.LITTLE_ENDIAN);
    for (int i = 0; i < branches; i++) {
      tree.putInt(top + 1 + i);
    }
    tree.position(BLOCK);
    for (int i = 0; i < branches * perBlock; i++) {
      tree.putInt(top + 1 + branches + i);
    }
    Script script = new Script();
    for (int i = 0; i < 60; i++) {
      script.file("f" + i, new byte[0]).add("sif f%d block[TIND] %d", i, top);
    }
    return Image.ext2().debugfs(script).write((long) top * BLOCK, tree.array());
  }
}
