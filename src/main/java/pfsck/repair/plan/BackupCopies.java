package pfsck.repair.plan;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Optional;
import pfsck.base.io.Device;
import pfsck.base.io.Overlay;
import pfsck.ext4.edit.Editor;
import pfsck.ext4.format.BlockMap;
import pfsck.ext4.format.Feature;
import pfsck.ext4.format.FileSystem;
import pfsck.ext4.format.Geometry;
import pfsck.ext4.format.GroupTable;
import pfsck.ext4.format.Inode;
import pfsck.ext4.format.Layout;
import pfsck.ext4.format.Superblock;
import pfsck.ext4.format.Superblock.Field;
import pfsck.ext4.recovery.Backups;

/**
 * Takes settings from the backups of the superblock and descriptors, and brings them up to date.
 */
final class BackupCopies {
  /** What only the making or resizing of a file system changes, and then in the backups too. */
  private static final List<Field> SETTINGS =
      List.of(
          Field.COMPAT,
          Field.INCOMPAT,
          Field.RO_COMPAT,
          Field.INODES,
          Field.BLOCKS,
          Field.FIRST_DATA_BLOCK,
          Field.LOG_BLOCK_SIZE,
          Field.LOG_CLUSTER_SIZE,
          Field.BLOCKS_PER_GROUP,
          Field.CLUSTERS_PER_GROUP,
          Field.INODES_PER_GROUP,
          Field.CREATOR_OS,
          Field.REVISION,
          Field.FIRST_INODE,
          Field.INODE_SIZE,
          Field.RESERVED_GDT_BLOCKS,
          Field.JOURNAL_INODE,
          Field.DESCRIPTOR_SIZE,
          Field.FIRST_META_GROUP,
          Field.MMP_BLOCK,
          Field.USER_QUOTA_INODE,
          Field.GROUP_QUOTA_INODE,
          Field.PROJECT_QUOTA_INODE,
          Field.FIRST_BACKUP_GROUP,
          Field.SECOND_BACKUP_GROUP,
          Field.CHECKSUM_SEED,
          Field.ENCODING,
          Field.ENCODING_FLAGS,
          Field.ORPHAN_FILE_INODE);

  /** What the kernel turns on as it goes, in the primary alone. */
  private static final List<Feature> SET_BY_KERNEL =
      List.of(Feature.LARGE_FILE, Feature.EXT_ATTR, Feature.DIR_NLINK);

  private static final List<Feature> OF_A_MOUNT =
      List.of(Feature.NEEDS_RECOVERY, Feature.ORPHAN_PRESENT);

  private static final List<GroupTable.Field> PLACES =
      List.of(
          GroupTable.Field.BLOCK_BITMAP,
          GroupTable.Field.INODE_BITMAP,
          GroupTable.Field.INODE_TABLE);

  private BackupCopies() {}

  static Superblock primaryOf(Device device) throws IOException {
    return new Superblock(device.read(Superblock.OFFSET, Superblock.SIZE));
  }

  /** The primary with the backup's settings, and still with its own state, times and counts. */
  static Superblock withSettings(Superblock primary, Superblock backup) {
    Superblock merged = primary.copy();
    SETTINGS.forEach(field -> merged.set(field, backup.get(field)));
    merged.uuidBytes().put(backup.uuidBytes());
    merged.hashSeed().put(backup.hashSeed());
    keepFeatures(primary, merged);
    merged.seal();
    return merged;
  }

  /**
   * A backup as the primary, with what the old one says of the last mount if it is recognisable.
   */
  static Superblock promoted(Superblock backup, Superblock primary) {
    Superblock promoted = backup.copy();
    promoted.set(Field.GROUP_NUMBER, 0);
    if (primary.uuid().equals(backup.uuid())) {
      keepFeatures(primary, promoted);
      for (Field field : List.of(Field.LAST_ORPHAN, Field.MOUNT_TIME, Field.MOUNT_COUNT)) {
        promoted.set(field, primary.get(field));
      }
    }
    promoted.seal();
    return promoted;
  }

  private static void keepFeatures(Superblock from, Superblock to) {
    boolean hasFeatures = to.get(Field.REVISION) > 0;
    SET_BY_KERNEL.forEach(each -> to.set(each, to.has(each) || (hasFeatures && from.has(each))));
    OF_A_MOUNT.forEach(each -> to.set(each, from.has(each)));
  }

  /** Gives a sound primary the settings of the first backup, and says whether any differ. */
  static boolean adoptSettings(Overlay overlay) throws IOException {
    Superblock primary = primaryOf(overlay);
    Optional<Superblock> backup =
        isUsable(primary, overlay) ? Backups.find(overlay, primary) : Optional.empty();
    Superblock merged = backup.isEmpty() ? primary : withSettings(primary, backup.get());
    if (merged.bytes().equals(primary.bytes()) || !isUsable(merged, overlay)) {
      return false;
    }
    overlay.write(Superblock.OFFSET, merged.bytes());
    return true;
  }

  /** Gives the descriptors the places in the first backup, and says whether any differ. */
  static boolean adoptPlaces(Overlay overlay) throws IOException {
    Superblock primary = primaryOf(overlay);
    if (!isUsable(primary, overlay)) {
      return false;
    }
    Layout layout = new Layout(primary);
    int copy = 1;
    while (copy < layout.groups() && !layout.hasSuperblock(copy)) {
      copy++;
    }
    if (copy == layout.groups()) {
      return false;
    }
    Editor editor =
        new Editor(overlay, new FileSystem(overlay, layout, GroupTable.read(overlay, layout, 0)));
    GroupTable saved = GroupTable.read(overlay, layout, copy);
    boolean differs = false;
    for (int group = 0; group < layout.groups(); group++) {
      for (GroupTable.Field field : PLACES) {
        long place = saved.get(group, field);
        if (place != 0 && layout.contains(place, 1) && place != editor.get(group, field)) {
          editor.set(group, field, place);
          differs = true;
        }
      }
    }
    if (differs) {
      editor.flush();
    }
    return differs;
  }

  /** Whether the first backup has other settings or places than the primary. */
  static boolean disagree(Device device) throws IOException {
    try (Overlay trial = new Overlay(device)) {
      return adoptSettings(trial) || adoptPlaces(trial);
    }
  }

  private static boolean isUsable(Superblock superblock, Device device) {
    if (!superblock.hasMagic()
        || !superblock.checksumMatches()
        || Geometry.fault(superblock).isPresent()) {
      return false;
    }
    Layout layout = new Layout(superblock);
    return layout.blocks() <= device.size() >> layout.blockShift() && GroupTable.fits(layout);
  }

  /** Copies the primary superblock and descriptors to each backup that is not on a bad block. */
  static void write(Overlay overlay, FileSystem fs) throws IOException {
    Layout layout = fs.layout();
    List<BlockMap.Run> bad = BlockMap.of(fs, fs.readInode(Inode.BAD_BLOCKS)).runs();
    Superblock copy = primaryOf(overlay);
    // A backup never says that it is clean, since its counts and flags go stale.
    copy.set(Field.STATE, 0);
    for (int group = 1; group < layout.groups(); group++) {
      if (layout.hasSuperblock(group)) {
        copy.set(Field.GROUP_NUMBER, Math.min(group, Character.MAX_VALUE));
        copy.seal();
        write(overlay, layout, bad, layout.superblockBlock(group), copy.bytes());
        for (int index = 0; index < layout.leadingDescriptorBlocks(); index++) {
          write(
              overlay, layout, bad, layout.descriptorBlock(index, group), fs.groups().block(index));
        }
      }
      int index = group / layout.descriptorsPerBlock();
      int place = group % layout.descriptorsPerBlock();
      if (index >= layout.leadingDescriptorBlocks()
          && (place == 1 || place == layout.descriptorsPerBlock() - 1)) {
        write(overlay, layout, bad, layout.headerEnd(group) - 1, fs.groups().block(index));
      }
    }
  }

  private static void write(
      Overlay overlay, Layout layout, List<BlockMap.Run> bad, long block, ByteBuffer bytes)
      throws IOException {
    if (block < layout.headerEnd(layout.groupOfBlock(Math.min(block, layout.blocks() - 1)))
        && bad.stream()
            .noneMatch(run -> block >= run.start() && block < run.start() + run.length())) {
      overlay.write(block << layout.blockShift(), bytes);
    }
  }
}
