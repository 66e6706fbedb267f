package pfsck.catalogue;

import static pfsck.catalogue.Sample.BLOCK;
import static pfsck.catalogue.Sample.EXT4;
import static pfsck.catalogue.Sample.LEAK;
import static pfsck.differential.Structure.ATTRIBUTE;
import static pfsck.differential.Structure.ATTRIBUTE_BLOCK;
import static pfsck.differential.Structure.ATTRIBUTE_MAGIC;
import static pfsck.differential.Structure.ATTRIBUTE_VALUE;
import static pfsck.differential.Structure.EXTENT;
import static pfsck.differential.Structure.INODE;
import static pfsck.ext4.problem.AttributeProblem.ATTRIBUTE_BLOCK_CHECKSUM_WRONG;
import static pfsck.ext4.problem.AttributeProblem.ATTRIBUTE_BLOCK_CLAIMED_TWICE;
import static pfsck.ext4.problem.AttributeProblem.ATTRIBUTE_BLOCK_INVALID;
import static pfsck.ext4.problem.AttributeProblem.ATTRIBUTE_BLOCK_NEEDS_FEATURE;
import static pfsck.ext4.problem.AttributeProblem.ATTRIBUTE_BLOCK_OUTSIDE;
import static pfsck.ext4.problem.AttributeProblem.ATTRIBUTE_BLOCK_REFERENCES_TOO_LOW;
import static pfsck.ext4.problem.AttributeProblem.ATTRIBUTE_BLOCK_REFERENCES_WRONG;
import static pfsck.ext4.problem.AttributeProblem.ATTRIBUTE_HASH_WRONG;
import static pfsck.ext4.problem.AttributeProblem.ATTRIBUTE_LIST_OVERRUNS;
import static pfsck.ext4.problem.AttributeProblem.ATTRIBUTE_NAMESPACE_MISSING;
import static pfsck.ext4.problem.AttributeProblem.ATTRIBUTE_NAME_INVALID;
import static pfsck.ext4.problem.AttributeProblem.ATTRIBUTE_VALUE_INODE_INVALID;
import static pfsck.ext4.problem.AttributeProblem.ATTRIBUTE_VALUE_MISPLACED;
import static pfsck.ext4.problem.AttributeProblem.VALUE_INODE_CHECKSUM_WRONG;
import static pfsck.ext4.problem.AttributeProblem.VALUE_INODE_REFERENCES_WRONG;
import static pfsck.ext4.problem.AttributeProblem.VALUE_INODE_UNUSED;
import static pfsck.ext4.problem.MapProblem.BLOCKS_CLAIMED_TWICE;

import pfsck.differential.Damage;
import pfsck.testing.Image;
import pfsck.testing.Provocations;

class AttributeProblemsTest extends Provocations {
  @Override
  protected void define() {
    blocks();
    entries();
    valueInodes();
  }

  private void blocks() {
    provoke(ATTRIBUTE_BLOCK_OUTSIDE, () -> EXT4.debugfs("sif a file_acl 16384"));
    provoke(ATTRIBUTE_BLOCK_NEEDS_FEATURE, () -> EXT4.debugfs("feature -ext_attr")).with(LEAK);
    provoke(ATTRIBUTE_BLOCK_INVALID, () -> header("magic", 1)).with(LEAK);
    provoke(ATTRIBUTE_BLOCK_INVALID, () -> header("blocks", 2)).when("it spans two").with(LEAK);
    provoke(ATTRIBUTE_BLOCK_CHECKSUM_WRONG, () -> header("checksum", 1));
    provoke(ATTRIBUTE_BLOCK_REFERENCES_WRONG, () -> header("refcount", 2))
        .saying("2 users", "has 1");
    provoke(
        ATTRIBUTE_BLOCK_REFERENCES_TOO_LOW,
        () -> EXT4.debugfs("sif zero file_acl " + attributeBlock(), "sif zero blocks 2"));
    provoke(
            ATTRIBUTE_BLOCK_CLAIMED_TWICE,
            () -> EXT4.at(EXTENT, "tiny").set("start_lo", attributeBlock()).image())
        .with(BLOCKS_CLAIMED_TWICE)
        .with(LEAK);
  }

  private void entries() {
    provoke(ATTRIBUTE_NAMESPACE_MISSING, () -> EXT4.attribute("big").set("name_index", 0).image());
    provoke(
            ATTRIBUTE_NAME_INVALID,
            () -> EXT4.attribute("small").set("name_len", 6).set("hash", 0).image())
        .unlikeE2fsck("the kernel refuses a name with a zero byte");
    provoke(ATTRIBUTE_LIST_OVERRUNS, () -> EXT4.attribute("small").set("name_len", 200).image());
    provoke(ATTRIBUTE_VALUE_MISPLACED, () -> EXT4.attribute("big").set("value_offs", 900).image())
        .saying("big", "300 bytes at offset 900");
    provoke(ATTRIBUTE_VALUE_MISPLACED, () -> EXT4.attribute("small").set("value_size", 99).image())
        .when("it is in the inode");
    provoke(ATTRIBUTE_HASH_WRONG, () -> EXT4.attribute("big").flip("hash", 1).image());
    provoke(ATTRIBUTE_HASH_WRONG, () -> EXT4.attribute("small").set("hash", 1).image())
        .when("it is in the inode");
  }

  private void valueInodes() {
    provoke(
            ATTRIBUTE_VALUE_INODE_INVALID,
            () -> value().at(ATTRIBUTE).set("value_inum", 11).image())
        .with(VALUE_INODE_UNUSED);
    provoke(
            VALUE_INODE_CHECKSUM_WRONG,
            () -> value().at(ATTRIBUTE_VALUE).write("value", (byte) 0).image())
        .unlikeE2fsck("it never reads the value, which the kernel will refuse");
    provoke(VALUE_INODE_REFERENCES_WRONG, () -> value().at(INODE, -1).set("version", 2).image());
    provoke(
        VALUE_INODE_UNUSED,
        () -> value().at(ATTRIBUTE_MAGIC).set("magic", 0).image().debugfs("sif a blocks 0"));
  }

  private static Image header(String field, long value) {
    return EXT4.at(ATTRIBUTE_BLOCK).set(field, value).image();
  }

  private static long attributeBlock() {
    return EXT4.at(INODE, "tagged").get("file_acl_lo");
  }

  /** One empty file, whose one attribute has its value in the last inode. */
  private static Damage value() {
    return Damage.to(
        Image.ext4("-O ea_inode")
            .withFile("a", 0)
            .withAttribute("a", "user.v", "v".repeat(BLOCK))
            .debugfs("sif a blocks 2"));
  }
}
