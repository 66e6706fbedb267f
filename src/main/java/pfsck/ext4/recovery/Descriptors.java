package pfsck.ext4.recovery;

import static pfsck.ext4.problem.GroupProblem.BLOCK_BITMAP_MISPLACED;
import static pfsck.ext4.problem.GroupProblem.DESCRIPTOR_CHECKSUM_WRONG;
import static pfsck.ext4.problem.GroupProblem.DESCRIPTOR_PLACE_WRONG;
import static pfsck.ext4.problem.GroupProblem.INODE_BITMAP_MISPLACED;
import static pfsck.ext4.problem.GroupProblem.INODE_TABLE_MISPLACED;
import static pfsck.ext4.problem.GroupProblem.LAST_GROUP_UNINIT;
import static pfsck.ext4.problem.GroupProblem.UNINIT_WITHOUT_FEATURE;
import static pfsck.ext4.problem.GroupProblem.UNUSED_INODES_INVALID;
import static pfsck.ext4.problem.MediaProblem.METADATA_UNREADABLE;
import static pfsck.ext4.problem.SuperblockProblem.MMP_BLOCK_MISPLACED;

import java.io.IOException;
import java.util.BitSet;
import java.util.Optional;
import pfsck.base.io.Device;
import pfsck.ext4.format.Checksums;
import pfsck.ext4.format.Feature;
import pfsck.ext4.format.FileSystem;
import pfsck.ext4.format.FixedMetadata;
import pfsck.ext4.format.FixedMetadata.Misplaced;
import pfsck.ext4.format.GroupTable;
import pfsck.ext4.format.GroupTable.Field;
import pfsck.ext4.format.Layout;
import pfsck.ext4.format.Superblock;
import pfsck.ext4.problem.Findings;
import pfsck.ext4.problem.Problem;
import pfsck.ext4.recovery.FileSystemOpener.Opened;

/**
 * Checks the group descriptors and settles the table to go by. The kernel never updates the counts
 * and flags in a backup, so only places are taken from one, and only where that helps.
 */
final class Descriptors {
  private final Device device;
  private final Layout layout;
  private final Findings findings;

  /** The groups whose descriptor fails its checksum. */
  private final BitSet unsealed = new BitSet();

  Descriptors(Device device, Layout layout, Findings findings) {
    this.device = device;
    this.layout = layout;
    this.findings = findings;
  }

  /** With {@code preferBackup}, any place that the backup gives differently is taken from it. */
  Opened open(boolean preferBackup) throws IOException {
    GroupTable primary;
    try {
      primary = GroupTable.read(device, layout, 0);
    } catch (IOException e) {
      findings.add(METADATA_UNREADABLE);
      GroupTable backup = readBackup().orElseThrow(() -> e);
      for (int group = 0; group < layout.groups(); group++) {
        distrust(backup, group);
      }
      return settle(place(backup));
    }
    Checksums checksums = new Checksums(layout);
    for (int group = 0; group < layout.groups(); group++) {
      check(primary, group, checksums);
    }
    Opened opened = place(primary);
    if (preferBackup || faults(opened) > 0 || !unsealed.isEmpty()) {
      Optional<GroupTable> backup = readBackup();
      if (backup.isPresent()) {
        opened = mend(opened, backup.get(), preferBackup);
      }
    }
    return settle(opened);
  }

  private void check(GroupTable groups, int group, Checksums checksums) {
    long flags = groups.get(group, Field.FLAGS);
    long unused = groups.get(group, Field.UNUSED_INODES);
    if (!layout.hasGroupChecksums()) {
      if ((flags & (GroupTable.BLOCK_UNINIT | GroupTable.INODE_UNINIT)) != 0 || unused != 0) {
        findings.inGroup(UNINIT_WITHOUT_FEATURE, group, flags, unused);
      }
      return;
    }
    long stored = groups.get(group, Field.CHECKSUM);
    int computed = groups.computeChecksum(group, checksums);
    if (stored != computed) {
      findings.inGroup(DESCRIPTOR_CHECKSUM_WRONG, group, stored, computed);
      unsealed.set(group);
    }
    if (group == layout.groups() - 1 && (flags & GroupTable.BLOCK_UNINIT) != 0) {
      findings.inGroup(LAST_GROUP_UNINIT, group);
    }
    long most = Math.min(groups.get(group, Field.FREE_INODES), layout.inodesPerGroup());
    if (unused > most) {
      findings.inGroup(UNUSED_INODES_INVALID, group, unused, most);
    }
  }

  private Optional<GroupTable> readBackup() {
    for (int group = 1; group < layout.groups(); group++) {
      if (layout.hasSuperblock(group)) {
        try {
          return Optional.of(GroupTable.read(device, layout, group));
        } catch (IOException e) {
          return Optional.empty(); // The primary's damage is reported either way.
        }
      }
    }
    return Optional.empty();
  }

  /**
   * First replaces the places of the descriptors that look damaged. Of two that collide, the
   * innocent one may be the one that looks so; then all places that differ are replaced.
   */
  private Opened mend(Opened original, GroupTable backup, boolean all) throws IOException {
    BitSet suspects = (BitSet) unsealed.clone();
    for (Misplaced fault : original.metadata().misplaced()) {
      suspects.set(fault.group());
    }
    BitSet everyGroup = new BitSet();
    everyGroup.set(0, layout.groups());
    Opened best = withBackupPlaces(backup, all ? everyGroup : suspects);
    if (faults(best) > 0) {
      Opened wider = withBackupPlaces(backup, everyGroup);
      best = faults(wider) < faults(best) ? wider : best;
    }
    if (faults(best) > 0 && faults(best) >= faults(original)) {
      return original;
    }
    GroupTable mended = best.fs().groups();
    for (int group = 0; group < layout.groups(); group++) {
      int replaced = 0;
      for (Field field : FixedMetadata.PLACES) {
        long was = original.fs().groups().get(group, field);
        if (was != mended.get(group, field)) {
          findings.inGroup(DESCRIPTOR_PLACE_WRONG, group, was, mended.get(group, field));
          replaced++;
        }
      }
      if (replaced > 1 && unsealed.get(group)) {
        distrust(mended, group);
      }
    }
    return best;
  }

  private Opened withBackupPlaces(GroupTable backup, BitSet groups) throws IOException {
    GroupTable table = GroupTable.read(device, layout, 0);
    for (int group = groups.nextSetBit(0); group >= 0; group = groups.nextSetBit(group + 1)) {
      for (Field field : FixedMetadata.PLACES) {
        long place = backup.get(group, field);
        if (place != 0 && FixedMetadata.inRange(layout, group, field, place)) {
          table.set(group, field, place);
        }
      }
    }
    return place(table);
  }

  /** A descriptor that is garbage or stale must not hide inodes by calling them unused. */
  private static void distrust(GroupTable table, int group) {
    table.set(group, Field.FLAGS, 0);
    table.set(group, Field.UNUSED_INODES, 0);
  }

  private Opened place(GroupTable table) {
    return new Opened(new FileSystem(device, layout, table), new FixedMetadata(layout, table));
  }

  private static int faults(Opened opened) {
    return opened.metadata().misplaced().size();
  }

  /** Reports the places that are still impossible, and zeroes them so that nothing reads there. */
  private Opened settle(Opened opened) {
    GroupTable table = opened.fs().groups();
    for (Misplaced fault : opened.metadata().misplaced()) {
      Problem problem =
          switch (fault.field()) {
            case BLOCK_BITMAP -> BLOCK_BITMAP_MISPLACED;
            case INODE_BITMAP -> INODE_BITMAP_MISPLACED;
            default -> INODE_TABLE_MISPLACED;
          };
      findings.inGroup(problem, fault.group(), table.get(fault.group(), fault.field()));
      table.set(fault.group(), fault.field(), 0);
    }
    if (layout.has(Feature.MMP) && !opened.metadata().isMmpPlaced()) {
      findings.add(MMP_BLOCK_MISPLACED, layout.superblock().get(Superblock.Field.MMP_BLOCK));
    }
    return opened;
  }
}
