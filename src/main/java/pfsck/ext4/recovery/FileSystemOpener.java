package pfsck.ext4.recovery;

import static pfsck.ext4.problem.MediaProblem.METADATA_UNREADABLE;
import static pfsck.ext4.problem.SuperblockProblem.SUPERBLOCK_CHECKSUM_WRONG;
import static pfsck.ext4.problem.SuperblockProblem.SUPERBLOCK_GEOMETRY_INVALID;
import static pfsck.ext4.problem.SuperblockProblem.SUPERBLOCK_MAGIC_WRONG;

import java.io.IOException;
import java.util.List;
import java.util.Optional;
import pfsck.base.collect.Bitmap;
import pfsck.base.io.Device;
import pfsck.ext4.format.Feature;
import pfsck.ext4.format.FileSystem;
import pfsck.ext4.format.FixedMetadata;
import pfsck.ext4.format.FoldedName;
import pfsck.ext4.format.Geometry;
import pfsck.ext4.format.GroupTable;
import pfsck.ext4.format.Layout;
import pfsck.ext4.format.Superblock;
import pfsck.ext4.format.Superblock.Field;
import pfsck.ext4.problem.CannotCheckException;
import pfsck.ext4.problem.Findings;

/**
 * Chooses the superblock and descriptors to go by, from backups where the primary ones are damaged.
 * Nothing is allocated by a count until it has been checked against the device's size.
 */
public final class FileSystemOpener {
  /** A file system, and the places of its superblocks, descriptors, bitmaps and inode tables. */
  public record Opened(FileSystem fs, FixedMetadata metadata) {}

  private static final int LATEST_REVISION = 1;

  private final Device device;
  private final Findings findings;

  private FileSystemOpener(Device device, Findings findings) {
    this.device = device;
    this.findings = findings;
  }

  /**
   * Returns nothing where the superblock is damaged beyond use and has no backup; the findings then
   * say how.
   *
   * @param block the block of a backup superblock to use, or 0 for the primary
   * @param blockSize the unit of {@code block}, or 0 to try each
   * @throws CannotCheckException if this is not ext, is truncated, or is beyond what pfsck knows
   */
  public static Optional<Opened> open(Device device, long block, int blockSize, Findings findings)
      throws IOException {
    if (device.size() < Superblock.OFFSET + Superblock.SIZE) {
      throw notExt("it has only " + device.size() + " bytes; check the path, or copy it again");
    }
    FileSystemOpener opener = new FileSystemOpener(device, findings);
    Optional<Superblock> chosen = opener.choose(block, blockSize);
    if (chosen.isEmpty()) {
      return Optional.empty();
    }
    requireKnown(chosen.get());
    Layout layout = new Layout(chosen.get());
    opener.requireRoom(layout);
    Opened opened = new Descriptors(device, layout, findings).open(block != 0);
    SuperblockRules.check(opened.fs(), findings);
    return Optional.of(opened);
  }

  private Optional<Superblock> choose(long block, int blockSize) throws IOException {
    Superblock primary;
    try {
      primary = new Superblock(device.read(Superblock.OFFSET, Superblock.SIZE));
    } catch (IOException e) {
      findings.add(METADATA_UNREADABLE);
      return Optional.of(Backups.find(device, null).orElseThrow(() -> e));
    }
    if (block != 0) {
      isSound(primary);
      return Optional.of(named(block, blockSize));
    }
    if (primary.hasMagic() && primary.checksumMatches()) {
      // An unknown feature may change what the other fields mean, so it is looked at first.
      requireKnown(primary);
    }
    if (isSound(primary)) {
      return Optional.of(fitsDevice(primary) ? primary : smallerBackup(primary));
    }
    Optional<Superblock> backup = Backups.find(device, primary);
    if (backup.isPresent()) {
      return backup;
    }
    if (!primary.hasMagic()) {
      throw notExt(
          "no superblock and no backup of one was found; check the path, or name a backup with -b");
    }
    boolean usable =
        Geometry.fault(primary).isEmpty()
            && fitsDevice(primary)
            && Feature.unchecked(primary).isEmpty();
    return usable ? Optional.of(primary) : Optional.empty();
  }

  private Superblock named(long block, int blockSize) throws CannotCheckException {
    Optional<Superblock> backup = Backups.named(device, block, blockSize);
    if (backup.isEmpty()) {
      throw new CannotCheckException(
          "block "
              + block
              + " holds no valid superblock; mke2fs -n, with the options that made the file"
              + " system, lists the backups");
    }
    return backup.get();
  }

  private boolean isSound(Superblock primary) {
    if (!primary.hasMagic()) {
      findings.add(SUPERBLOCK_MAGIC_WRONG, primary.get(Field.MAGIC));
      return false;
    }
    if (!primary.checksumMatches()) {
      findings.add(
          SUPERBLOCK_CHECKSUM_WRONG, primary.get(Field.CHECKSUM), primary.computeChecksum());
      return false;
    }
    Optional<Geometry.Fault> fault = Geometry.fault(primary);
    if (fault.isPresent()) {
      report(fault.get());
    }
    return fault.isEmpty();
  }

  private void report(Geometry.Fault fault) {
    findings.add(
        SUPERBLOCK_GEOMETRY_INVALID,
        fault.field().offset(),
        fault.value(),
        fault.min(),
        fault.max());
  }

  /** Tells a damaged size, which a backup contradicts, from a truncated device. */
  private Superblock smallerBackup(Superblock primary) {
    Optional<Superblock> backup = Backups.find(device, primary);
    if (backup.isEmpty() || !fitsDevice(backup.get())) {
      return primary;
    }
    long blocks = backup.get().get(Field.BLOCKS);
    report(new Geometry.Fault(Field.BLOCKS, primary.get(Field.BLOCKS), blocks, blocks));
    return backup.get();
  }

  private boolean fitsDevice(Superblock superblock) {
    return superblock.get(Field.BLOCKS)
        <= device.size() >> (10 + superblock.get(Field.LOG_BLOCK_SIZE));
  }

  private static void requireKnown(Superblock superblock) throws CannotCheckException {
    if (superblock.has(Feature.JOURNAL_DEV)) {
      throw notExt("it is an external journal; check its file system, and name this with -j");
    }
    List<String> unknown = Feature.unchecked(superblock);
    if (superblock.get(Field.REVISION) > LATEST_REVISION) {
      unknown.add("revision " + superblock.get(Field.REVISION));
    }
    if (superblock.has(Feature.CASEFOLD)
        && superblock.get(Field.ENCODING) != FoldedName.UTF8_12_1) {
      unknown.add("casefold with encoding " + superblock.get(Field.ENCODING));
    }
    if (!unknown.isEmpty()) {
      throw new CannotCheckException(
          "unsupported feature: "
              + String.join(", ", unknown)
              + "; use a newer pfsck, or the e2fsck that came with the tools that set it");
    }
  }

  private void requireRoom(Layout layout) throws CannotCheckException {
    if (!fitsDevice(layout.superblock())) {
      throw new CannotCheckException(
          "truncated: the file system has "
              + layout.blocks()
              + " blocks of "
              + layout.blockSize()
              + " bytes, but the device has room for "
              + (device.size() >> layout.blockShift())
              + "; copy the image again, or give the device its old size back");
    }
    if (!GroupTable.fits(layout) || layout.blocks() > Bitmap.MAX_SIZE) {
      throw new CannotCheckException(
          "past a limit: "
              + layout.blocks()
              + " blocks in "
              + layout.groups()
              + " groups, where pfsck handles 2^42 blocks and 1 GiB of descriptors; use e2fsck");
    }
  }

  private static CannotCheckException notExt(String why) {
    return new CannotCheckException("not an ext2, ext3 or ext4 file system: " + why);
  }
}
