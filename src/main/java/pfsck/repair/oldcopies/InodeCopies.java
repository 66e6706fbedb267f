package pfsck.repair.oldcopies;

import static pfsck.ext4.problem.Finding.NONE;
import static pfsck.ext4.problem.GroupProblem.BLOCKS_LEAKED;
import static pfsck.ext4.problem.GroupProblem.BLOCKS_MARKED_FREE;
import static pfsck.ext4.problem.GroupProblem.INODES_LEAKED;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import pfsck.base.collect.Bitmap;
import pfsck.base.io.Overlay;
import pfsck.ext4.edit.Directory;
import pfsck.ext4.edit.Editor;
import pfsck.ext4.edit.NewEntry;
import pfsck.ext4.format.BlockMap;
import pfsck.ext4.format.FileSystem;
import pfsck.ext4.format.FileType;
import pfsck.ext4.format.GroupTable;
import pfsck.ext4.format.Inode;
import pfsck.ext4.format.InodeLooks;
import pfsck.ext4.format.Layout;
import pfsck.ext4.journal.OldCopies;
import pfsck.ext4.journal.OldCopies.Copy;
import pfsck.ext4.problem.Finding;
import pfsck.repair.evidence.Remains;
import pfsck.repair.evidence.Restoration;

/**
 * Proposes to take inodes from the journal, one at a time and never a whole block.
 *
 * <p>A copy is wanted where the inode on the disk is destroyed, or where the disk lost a write, so
 * that the copy is the newer of the two. It is taken only if its file was not deleted since, which
 * an entry or the bitmap must show, and only if none of its blocks was freed or has a new owner.
 */
public final class InodeCopies {
  /** The newest copy of an inode that verifies. */
  private record Version(long number, Inode inode, Copy copy) {}

  private record Wanted(Version version, Finding finding) {}

  private final Remains remains;
  private final FileSystem fs;
  private final Layout layout;
  private final OldCopies journal;

  /** Copies of files that nothing has shown to be in use yet. */
  private final Map<Long, Version> unconfirmed = new TreeMap<>();

  private final Deque<Wanted> confirmed = new ArrayDeque<>();

  /** The clusters that only an inode claims which the journal shows to be out of date. */
  private final Bitmap released;

  private final Bitmap taken;

  private final Map<Long, Finding> outdated;

  /** Adds to {@code outdated} each inode whose last write the disk lost, with the sign of that. */
  public InodeCopies(Remains remains, OldCopies journal, Map<Long, Finding> outdated) {
    this.outdated = outdated;
    this.remains = remains;
    this.fs = remains.fs();
    this.layout = fs.layout();
    this.journal = journal;
    this.released = new Bitmap(layout.clusters());
    this.taken = new Bitmap(layout.clusters());
  }

  public List<Restoration> propose() throws IOException {
    NavigableMap<Long, Integer> tables = new TreeMap<>();
    for (int group = 0; group < layout.groups(); group++) {
      tables.put(fs.groups().get(group, GroupTable.Field.INODE_TABLE), group);
    }
    tables.remove(0L);
    for (long block : journal.blocks()) {
      remains.cancellation().check();
      Map.Entry<Long, Integer> table = tables.floorEntry(block);
      if (table != null && block - table.getKey() < layout.inodeTableBlocks()) {
        long index = (block - table.getKey()) * remains.inodesPerBlock();
        compare(block, (long) table.getValue() * layout.inodesPerGroup() + index + 1);
      }
    }
    List<Restoration> all = new ArrayList<>();
    while (!confirmed.isEmpty()) {
      Wanted wanted = confirmed.remove();
      if (takeBlocks(wanted.version.inode)) {
        all.add(restoration(wanted));
        confirmChildren(wanted);
      }
    }
    return all;
  }

  private void compare(long block, long first) throws IOException {
    ByteBuffer onDisk = fs.readBlock(block);
    Copy newest = journal.newest(block, copy -> true).orElse(null);
    if (newest == null || newest.bytes().equals(onDisk)) {
      return;
    }
    List<Version> newer = new ArrayList<>();
    boolean diskIsAhead = false;
    Finding contradiction = null;
    for (int slot = 0; slot < remains.inodesPerBlock(); slot++) {
      long number = first + slot;
      Inode present = inodeAt(onDisk, slot);
      Version version = remains.isOrdinary(number) ? version(block, newest, number, slot) : null;
      if (version == null || version.inode.buffer().equals(present.buffer())) {
        continue;
      }
      int order = version.inode.changed().compareTo(present.changed());
      boolean sameFile = order == 0 && version.inode.generation() == present.generation();
      boolean sound = !present.isBlank() && remains.isSound(number, present);
      if (remains.isDestroyed(number, present) || (!sound && sameFile)) {
        want(version, present, null);
      } else if (sound && order > 0) {
        newer.add(version);
      }
      diskIsAhead |= sound && order < 0;
      if (contradiction == null && order > 0 && (sound || present.isBlank())) {
        contradiction = contradiction(version, present).orElse(null);
      }
    }
    // A clock can be set back, so a later time counts only where the older block does not add up.
    if (contradiction != null && !diskIsAhead) {
      for (Version version : newer) {
        outdated.put(version.number, contradiction);
        want(version, inodeAt(onDisk, (int) (version.number - first)), contradiction);
      }
    }
  }

  private @Nullable Version version(long block, Copy newest, long number, int slot)
      throws IOException {
    OldCopies.Test verifies =
        copy -> {
          Inode inode = inodeAt(copy.bytes(), slot);
          return inode.isBlank() || remains.isSound(number, inode);
        };
    Optional<Copy> copy =
        verifies.accepts(newest) ? Optional.of(newest) : journal.newest(block, verifies);
    return copy.map(each -> new Version(number, inodeAt(each.bytes(), slot), each)).orElse(null);
  }

  private Inode inodeAt(ByteBuffer block, int slot) {
    int size = layout.inodeSize();
    return new Inode(layout).wrap(block.slice(slot * size, size).order(ByteOrder.LITTLE_ENDIAN), 0);
  }

  /** A sign that the inode on the disk is out of step with the rest of the file system. */
  private Optional<Finding> contradiction(Version version, Inode present) throws IOException {
    Optional<Finding> damage = remains.damageAround(version.number);
    if (damage.isPresent()) {
      return damage;
    }
    long free = firstBlock(present, remains::wasFree);
    long block = free != 0 ? free : firstBlock(version.inode, remains::hasLostOwner);
    return block == 0
        ? Optional.empty()
        : Optional.of(
            Finding.of(free != 0 ? BLOCKS_MARKED_FREE : BLOCKS_LEAKED, NONE, block, NONE, 1));
  }

  private long firstBlock(Inode inode, Remains.BlockTest test) throws IOException {
    return inode.links() == 0 ? 0 : remains.firstBlock(BlockMap.of(fs, inode), test);
  }

  private void want(Version version, Inode present, @Nullable Finding reason) throws IOException {
    long number = version.number;
    firstBlock(present, this::release);
    if (!InodeLooks.isFile(version.inode)) {
      return;
    }
    if (number == Inode.ROOT
        || remains.survey().references(number) > 0
        || (remains.inodes().marks(number) && remains.inodes().isCurrentFor(number))) {
      Finding other = reason != null ? reason : Finding.of(INODES_LEAKED, number, NONE, NONE, 1);
      confirmed.add(new Wanted(version, remains.damageAround(number).orElse(other)));
    } else {
      unconfirmed.put(number, version);
    }
  }

  private boolean release(long block) {
    if (!remains.isContested(block)) {
      released.set(layout.clusterOf(block));
    }
    return false;
  }

  private boolean takeBlocks(Inode inode) throws IOException {
    BlockMap map = BlockMap.of(fs, inode);
    if (remains.firstBlock(map, block -> !isAvailable(block)) != 0) {
      return false;
    }
    remains.firstBlock(map, this::take);
    return true;
  }

  private boolean isAvailable(long block) throws IOException {
    long cluster = layout.clusterOf(block);
    return !taken.get(cluster)
        && (released.get(cluster) ? !remains.wasFree(block) : remains.hasLostOwner(block));
  }

  private boolean take(long block) {
    taken.set(layout.clusterOf(block));
    return false;
  }

  /** Where the bitmaps are gone too, a restored directory shows which files were in use. */
  private void confirmChildren(Wanted parent) throws IOException {
    Version version = parent.version;
    if (version.inode.type() != FileType.DIRECTORY || unconfirmed.isEmpty()) {
      return;
    }
    try (Overlay unchanged = new Overlay(fs.device())) {
      Editor reader = new Editor(unchanged, fs);
      for (NewEntry entry :
          Directory.read(reader, reader.open(version.number, version.inode)).entries()) {
        Version child = unconfirmed.remove(entry.inode());
        if (child != null) {
          confirmed.add(new Wanted(child, parent.finding));
        }
      }
    }
  }

  private Restoration restoration(Wanted wanted) {
    Version version = wanted.version;
    return new Restoration(
        wanted.finding,
        version.number,
        fs.inodeOffset(version.number),
        version.inode.buffer(),
        "its inode is from " + version.copy.description(),
        version.inode.type() == FileType.REGULAR || version.inode.type() == FileType.SYMLINK);
  }
}
