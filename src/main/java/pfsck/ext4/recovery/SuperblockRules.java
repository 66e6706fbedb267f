package pfsck.ext4.recovery;

import static pfsck.ext4.problem.Finding.NONE;
import static pfsck.ext4.problem.MediaProblem.METADATA_UNREADABLE;
import static pfsck.ext4.problem.SuperblockProblem.FEATURES_CONFLICT;
import static pfsck.ext4.problem.SuperblockProblem.FEATURES_UNUSUAL;
import static pfsck.ext4.problem.SuperblockProblem.GROUP_SIZE_UNALIGNED;
import static pfsck.ext4.problem.SuperblockProblem.KERNEL_RECORDED_ERRORS;
import static pfsck.ext4.problem.SuperblockProblem.MMP_BLOCK_MISPLACED;
import static pfsck.ext4.problem.SuperblockProblem.MMP_CHECKSUM_WRONG;
import static pfsck.ext4.problem.SuperblockProblem.MMP_MAGIC_WRONG;
import static pfsck.ext4.problem.SuperblockProblem.RESERVED_DESCRIPTORS_UNOWNED;
import static pfsck.ext4.problem.SuperblockProblem.SUPERBLOCK_FIELD_INVALID;

import java.io.IOException;
import java.util.List;
import pfsck.ext4.format.Checksums;
import pfsck.ext4.format.Feature;
import pfsck.ext4.format.FileSystem;
import pfsck.ext4.format.Geometry;
import pfsck.ext4.format.Inode;
import pfsck.ext4.format.Layout;
import pfsck.ext4.format.MmpBlock;
import pfsck.ext4.format.NameHash;
import pfsck.ext4.format.Superblock;
import pfsck.ext4.format.Superblock.Field;
import pfsck.ext4.problem.Findings;

/** The rules for the superblock's settings, which the rest of the check does not depend on. */
final class SuperblockRules {
  private static final int CRC32C = 1;
  private static final int MAX_LOG_GROUPS_PER_FLEX = 31;

  private final Layout layout;
  private final Superblock superblock;
  private final Findings findings;

  private SuperblockRules(Layout layout, Findings findings) {
    this.layout = layout;
    this.superblock = layout.superblock();
    this.findings = findings;
  }

  static void check(FileSystem fs, Findings findings) {
    SuperblockRules rules = new SuperblockRules(fs.layout(), findings);
    rules.checkFields();
    rules.checkFeatures();
    rules.checkErrorRecord();
    if (fs.layout().has(Feature.MMP) && !findings.has(MMP_BLOCK_MISPLACED)) {
      rules.checkMmp(fs);
    }
  }

  private void checkFields() {
    require(Field.RESERVED_BLOCKS, 0, layout.blocks() / 2, 1);
    if (layout.inodeSize() > Inode.OLD_SIZE) {
      require(Field.MIN_EXTRA_SIZE, 0, layout.inodeSize() - Inode.OLD_SIZE, Integer.BYTES);
      require(Field.WANT_EXTRA_SIZE, 0, layout.inodeSize() - Inode.OLD_SIZE, Integer.BYTES);
    }
    if (layout.hasChecksums()) {
      require(Field.CHECKSUM_TYPE, CRC32C, CRC32C, 1);
    }
    require(Field.LOG_GROUPS_PER_FLEX, 0, MAX_LOG_GROUPS_PER_FLEX, 1);
    require(Field.DEFAULT_HASH, 0, NameHash.SIPHASH - 1, 1);
    if (layout.has(Feature.ENCRYPT)) {
      require(Field.ENCRYPTION_LEVEL, 0, 0, 1);
    }
    if (layout.isHurd() && (layout.has(Feature.BIT64) || layout.has(Feature.EA_INODE))) {
      require(Field.CREATOR_OS, 0, 0, 1);
    }
    if (!superblock.mountOptionsEnd()) {
      require(Field.MOUNT_OPTIONS_END, 0, 0, 1);
    }
    for (Field field : List.of(Field.CLUSTERS_PER_GROUP, Field.INODES_PER_GROUP)) {
      if (superblock.get(field) % Byte.SIZE != 0) {
        findings.add(GROUP_SIZE_UNALIGNED, field.offset(), superblock.get(field));
      }
    }
    long descriptorSize = superblock.get(Field.DESCRIPTOR_SIZE);
    if (descriptorSize > Geometry.MAX_DESCRIPTOR_SIZE || Long.bitCount(descriptorSize) > 1) {
      findings.add(
          SUPERBLOCK_FIELD_INVALID,
          Field.DESCRIPTOR_SIZE.offset(),
          descriptorSize,
          Geometry.MAX_DESCRIPTOR_SIZE);
    }
    long reserved = superblock.get(Field.RESERVED_GDT_BLOCKS);
    if (reserved != 0 && !layout.has(Feature.RESIZE_INODE)) {
      findings.add(RESERVED_DESCRIPTORS_UNOWNED, reserved);
    }
  }

  private void require(Field field, long min, long max, int multiple) {
    long value = superblock.get(field);
    if (value < min || value > max || value % multiple != 0) {
      findings.add(SUPERBLOCK_FIELD_INVALID, field.offset(), value, max);
    }
  }

  private void checkFeatures() {
    long[] words = {
      superblock.get(Field.COMPAT), superblock.get(Field.INCOMPAT), superblock.get(Field.RO_COMPAT)
    };
    if ((layout.has(Feature.RESIZE_INODE) && layout.has(Feature.META_BG))
        || lacks(Feature.BIGALLOC, Feature.EXTENT)) {
      findings.add(FEATURES_CONFLICT, words);
    } else if ((layout.hasChecksums() && layout.has(Feature.UNINIT_BG))
        || lacks(Feature.METADATA_CSUM_SEED, Feature.METADATA_CSUM)
        || lacks(Feature.BIT64, Feature.EXTENT)
        || (superblock.get(Field.REVISION) == 0 && (words[0] | words[1] | words[2]) != 0)) {
      findings.add(FEATURES_UNUSUAL, words);
    }
  }

  private boolean lacks(Feature feature, Feature needed) {
    return layout.has(feature) && !layout.has(needed);
  }

  private void checkErrorRecord() {
    long count = superblock.get(Field.ERROR_COUNT);
    if (count != 0 || (superblock.get(Field.STATE) & Superblock.STATE_ERRORS) != 0) {
      findings.add(KERNEL_RECORDED_ERRORS, count, superblock.get(Field.LAST_ERROR_TIME));
    }
  }

  /** Who holds the block is not judged: a snapshot always looks as if another host had it open. */
  private void checkMmp(FileSystem fs) {
    long block = superblock.get(Field.MMP_BLOCK);
    MmpBlock mmp;
    try {
      mmp = new MmpBlock(fs.readBlock(block));
    } catch (IOException e) {
      findings.add(METADATA_UNREADABLE);
      return;
    }
    if (mmp.magic() != MmpBlock.MMP_MAGIC) {
      findings.inBlock(MMP_MAGIC_WRONG, NONE, block, Integer.toUnsignedLong(mmp.magic()));
    } else if (layout.hasChecksums()) {
      int computed = mmp.computeChecksum(new Checksums(layout));
      findings.compare(MMP_CHECKSUM_WRONG, NONE, block, mmp.checksum(), computed);
    }
  }
}
