package pfsck.ext4.disk;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import pfsck.base.io.Caching;
import pfsck.base.io.Device;
import pfsck.base.io.Overlay;
import pfsck.base.text.Shell;
import pfsck.ext4.disk.Signature.Mark;
import pfsck.ext4.disk.Signature.Standing;
import pfsck.ext4.format.Geometry;
import pfsck.ext4.format.Layout;
import pfsck.ext4.format.Superblock;
import pfsck.ext4.format.Superblock.Field;
import pfsck.ext4.problem.Name;
import pfsck.ext4.recovery.Backups;

/**
 * Refuses a device that is something else now, however much of an old ext file system is left on
 * it. A repair would turn it back into that file system, and destroy what it holds.
 *
 * <p>Under a sound superblock, only a partition table and the {@link Members} are looked for, until
 * damage is found. blkid is asked only if the superblock is unsound or a signature has matched.
 */
public final class Contents {
  /** The device holds another format. That is no damage. */
  public static final class ForeignException extends IOException {
    private static final long serialVersionUID = 1;

    private ForeignException(String message) {
      super(message);
    }
  }

  private final Location location;
  private final Device device;
  private final Sample sample;
  private final boolean askBlkid;

  /** Whether a closer look could find nothing new, or none is wanted. */
  private boolean settled;

  /** With {@code onPurpose}, the user has named a backup superblock, and nothing is refused. */
  public Contents(Location location, Device device, boolean onPurpose) {
    this(location, device, onPurpose, true);
  }

  Contents(Location location, Device device, boolean onPurpose, boolean askBlkid) {
    this.askBlkid = askBlkid;
    this.location = location;
    this.device = device;
    this.sample = new Sample(device);
    this.settled = onPurpose;
  }

  /** The look that comes before every check. */
  public void requireExt() throws ForeignException {
    look(false);
  }

  /**
   * The closer look that is due once damage has been found, since another format may explain it.
   */
  public void requireExtDespiteDamage() throws ForeignException {
    look(true);
  }

  private void look(boolean damaged) throws ForeignException {
    if (settled) {
      return;
    }
    Superblock primary = primaryOf(device).orElse(null);
    boolean likeExt = primary != null && isLikeExt(primary);
    boolean sound = likeExt && primary != null && primary.hasMagic() && primary.checksumMatches();
    Optional<PartitionTable> table = Partitions.tableOf(location, device);
    Signature match = null;
    for (Signature signature : sound && !damaged ? Members.ALL : Signatures.ALL) {
      if (match == null
          && !(likeExt && signature.standing == Standing.REPLACES)
          && isOn(signature, sample, table)) {
        match = signature;
      }
    }
    boolean partitioned = dividesDevice(table);
    if (match != null || partitioned || !sound) {
      Optional<String> words = identify(Optional.ofNullable(match), table, likeExt);
      if (words.isPresent()) {
        throw refusal(location, words.get() + wayBack(primary));
      }
    }
    settled = damaged || !sound;
  }

  /** A copy of a disk's first sector in one of its partitions lists only places beyond the end. */
  private boolean dividesDevice(Optional<PartitionTable> table) {
    return table.isPresent()
        && table.get().partitions().stream().anyMatch(each -> each.offset() < device.size());
  }

  /** wipefs erases only the magic, and a stray write may spoil the geometry and leave the magic. */
  private static boolean isLikeExt(Superblock primary) {
    return primary.hasMagic() || Geometry.fault(primary).isEmpty();
  }

  /** A mark inside a partition is that partition's, and not the disk's. */
  private static boolean isOn(Signature signature, Sample device, Optional<PartitionTable> table) {
    for (Mark mark : signature.marksOn(device)) {
      if (table.isEmpty() || !table.get().covers(mark.placeOn(device.size()))) {
        return true;
      }
    }
    return false;
  }

  private Optional<String> identify(
      Optional<Signature> match, Optional<PartitionTable> table, boolean likeExt) {
    if (match.isPresent() && match.get().type.isEmpty()) {
      return Optional.of(match.get().words());
    }
    Optional<Map<String, String>> answer =
        askBlkid ? Blkid.otherThanExt(location, device.size()) : Optional.empty();
    String type = answer.map(tags -> tags.get("TYPE")).orElse(null);
    if (type != null) {
      return Optional.of(Signatures.wordsFor(type));
    }
    // blkid verifies more than a magic, so beside an ext superblock its "no" outweighs the table.
    Optional<Signature> standing = likeExt && answer.isPresent() ? Optional.empty() : match;
    boolean partitioned = dividesDevice(table);
    // A boot loader in the first sector of an ext file system looks like an empty table.
    if ((partitioned && standing.filter(each -> each.standing == Standing.MEMBER).isEmpty())
        || (table.isPresent() && !likeExt && standing.isEmpty())) {
      return table.map(this::describe);
    }
    return standing
        .map(signature -> signature.words())
        .or(
            () ->
                answer
                    .map(tags -> tags.get("PTTYPE"))
                    .filter(label -> !(likeExt && label.equals("dos")))
                    .map(Signatures::wordsFor))
        .or(() -> likeExt ? Optional.empty() : fixedVhd());
  }

  private Optional<String> fixedVhd() {
    return Signatures.FIXED_VHD.marksOn(sample).isEmpty() || Backups.find(device, null).isPresent()
        ? Optional.empty()
        : Optional.of(Signatures.FIXED_VHD.words());
  }

  private String describe(PartitionTable table) {
    return "a whole disk with "
        + table.kind()
        + " partition table; "
        + Partitions.advice(location, device, table);
  }

  /** Refuses to take partitions from a container, or from one member of an array. */
  static void requireNoWrapper(Location disk, Device device, Optional<PartitionTable> table)
      throws ForeignException {
    Sample sample = new Sample(device);
    for (Signature signature : table.isPresent() ? Members.ALL : Signatures.ALL) {
      if (isOn(signature, sample, table)) {
        throw refusal(disk, signature.words());
      }
    }
  }

  private static ForeignException refusal(Location location, String words) {
    return new ForeignException(
        location
            + ": not an ext2, ext3 or ext4 file system: it holds "
            + words.replace(Signature.PATH, Shell.quote(location.toString())));
  }

  /** Says how to have the old file system back on purpose, if anything of it is left. */
  private String wayBack(@Nullable Superblock primary) {
    Superblock backup = Backups.find(device, primary).orElse(null);
    if (backup == null) {
      return primary != null && primary.hasMagic()
          ? ". It has an ext superblock too. If the other signature is a leftover, wipefs lists"
              + " and erases it"
          : "";
    }
    // Revision 0 does not number its backups, and has one in every group.
    int group = (int) Math.max(1, backup.get(Field.GROUP_NUMBER));
    return ". A backup superblock of an ext file system is left on it (UUID "
        + backup.uuid()
        + labelled(backup)
        + "). To restore that file system, and lose what the device holds now, run pfsck repair -b "
        + new Layout(backup).superblockBlock(group)
        + " "
        + Signature.PATH;
  }

  /**
   * Erases the signatures in the parts of the first block that ext does not use. Left there, they
   * would make blkid, and so mount, doubt a file system that was restored on purpose.
   */
  public static void eraseLeftovers(Overlay overlay, int blockSize) throws IOException {
    boolean mayBoot = primaryOf(overlay).filter(Contents::isLikeExt).isPresent();
    Optional<PartitionTable> table = PartitionTable.read(overlay, PartitionTable.SECTOR);
    if (table.isPresent() && !(mayBoot && table.get().partitions().isEmpty())) {
      overlay.write(PartitionTable.MBR_MAGIC_AT, ByteBuffer.allocate(Short.BYTES));
    }
    Sample sample = new Sample(overlay);
    for (Signature signature : Signatures.ALL) {
      for (Mark mark : signature.marksOn(sample)) {
        long start = mark.placeOn(overlay.size());
        long end = start + mark.magic().length();
        if (end <= Superblock.OFFSET
            || (start >= Superblock.OFFSET + Superblock.SIZE && end <= blockSize)) {
          overlay.write(start, ByteBuffer.allocate(mark.magic().length()));
        }
      }
    }
  }

  /** What lies where the primary superblock belongs, if that can be read. */
  public static Optional<Superblock> primaryOf(Device device) {
    try {
      return Optional.of(new Superblock(device.read(Superblock.OFFSET, Superblock.SIZE)));
    } catch (IOException unreadableOrTooShort) {
      return Optional.empty();
    }
  }

  /** The label of the file system there, if it has one and can be read. */
  public static Optional<String> labelAt(Location location) {
    try (Device device = location.open(Caching.AUTO)) {
      return primaryOf(device)
          .filter(primary -> primary.hasMagic() && primary.label().length > 0)
          .map(primary -> new Name(primary.label()).toString());
    } catch (IOException reportedByTheCheck) {
      return Optional.empty();
    }
  }

  static String labelled(Superblock superblock) {
    byte[] label = superblock.label();
    return label.length == 0 ? "" : ", label " + new Name(label);
  }
}
