package pfsck.ext4.journal;

import static pfsck.ext4.problem.JournalProblem.JOURNAL_INODE_DAMAGED;
import static pfsck.ext4.problem.JournalProblem.JOURNAL_INODE_UNUSABLE;
import static pfsck.ext4.problem.JournalProblem.JOURNAL_MISSING;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import pfsck.base.io.Overlay;
import pfsck.ext4.format.BlockMap;
import pfsck.ext4.format.Checksums;
import pfsck.ext4.format.ExtentNode;
import pfsck.ext4.format.FileSystem;
import pfsck.ext4.format.FileType;
import pfsck.ext4.format.Inode;
import pfsck.ext4.format.Layout;
import pfsck.ext4.format.Superblock.Field;
import pfsck.ext4.problem.Findings;

/** Finds an internal journal: through its inode, or else through the superblock's backup of it. */
public final class JournalFile {
  private static final int BACKUP_OF_MAP = 1;
  private static final int OWNER_ONLY = 0600;

  private final FileSystem fs;
  private final Layout layout;
  private final Findings findings;
  private final long number;
  private boolean usedBackup;

  /** The inode as it was before any replay, if the kernel would not have loaded it. */
  private @Nullable ByteBuffer refused;

  public JournalFile(FileSystem fs, Findings findings) {
    this.fs = fs;
    this.layout = fs.layout();
    this.findings = findings;
    this.number = fs.superblock().get(Field.JOURNAL_INODE);
  }

  public Optional<JournalArea> open() throws IOException {
    if (number == 0 || number > layout.inodes()) {
      findings.add(JOURNAL_MISSING, number, layout.inodes());
      return Optional.empty();
    }
    if (!fs.hasInode(number)) {
      // The inode table has no place, and that has been reported.
      return backup(blankInode());
    }
    Inode inode = fs.readInode(number);
    BlockMap map = BlockMap.of(fs, inode);
    Optional<JournalArea> area = areaOf(inode, map);
    refused = hasMagic(area) && isLoadable(inode) ? null : inode.buffer();
    if (hasMagic(area)) {
      return area;
    }
    Optional<JournalArea> backup = backup(fs.readInode(number));
    usedBackup = backup.isPresent();
    if (area.isEmpty() && backup.isEmpty()) {
      findings.inInode(
          JOURNAL_INODE_UNUSABLE,
          number,
          inode.mode(),
          inode.links(),
          Integer.toUnsignedLong(inode.flags()),
          inode.size() >>> layout.blockShift(),
          map.firstHole());
    }
    return usedBackup ? backup : area;
  }

  /**
   * Writes the inode from its backup and says so, unless it is sound or the replay has mended it.
   * The last is reported all the same, since the kernel loads the inode before it replays.
   */
  public boolean restore(Overlay overlay) throws IOException {
    if (refused == null) {
      return false;
    }
    Inode inode = fs.readInode(number);
    Inode repaired = fs.readInode(number);
    BlockMap map = BlockMap.of(fs, inode);
    if (hasMagic(areaOf(inode, map))) {
      if (!inode.buffer().equals(refused) && isLoadable(inode)) {
        findings.inInode(JOURNAL_INODE_DAMAGED, number);
      }
      return false;
    }
    if (!usedBackup || backup(repaired).isEmpty()) {
      return false;
    }
    findings.inInode(JOURNAL_INODE_DAMAGED, number);
    if (layout.hasChecksums()) {
      repaired.setChecksum(checksumOf(repaired));
    }
    overlay.write(fs.inodeOffset(number), repaired.buffer());
    return true;
  }

  /** Pass 1 reports each of these by name, but only of the inode that the replay leaves. */
  private boolean isLoadable(Inode inode) {
    return inode.hasValidExtraSize()
        && !inode.has(Inode.ATTRIBUTE_VALUE | Inode.CASEFOLD)
        && inode.attributeBlock() < layout.blocks()
        && (!layout.hasChecksums() || inode.checksum() == checksumOf(inode));
  }

  private static boolean isWritten(BlockMap map, long length) {
    for (BlockMap.Run run : map.runs()) {
      if (run.unwritten() && run.logical() < length) {
        return false;
      }
    }
    return true;
  }

  private Optional<JournalArea> areaOf(Inode inode, BlockMap map) {
    long length = inode.size() >>> layout.blockShift();
    boolean usable =
        inode.type() == FileType.REGULAR
            && inode.links() != 0
            && !inode.has(Inode.ENCRYPTED)
            && length >= JournalSuperblock.MIN_BLOCKS
            && isWritten(map, length)
            && length <= Math.min(map.firstHole(), layout.blocks())
            && !(inode.has(Inode.EXTENTS) && inode.size() > map.firstHole() << layout.blockShift());
    return usable
        ? Optional.of(new JournalArea(fs.device(), layout.blockSize(), 0, length, map::physical))
        : Optional.empty();
  }

  private static boolean hasMagic(Optional<JournalArea> area) throws IOException {
    return area.isPresent() && area.get().readSuperblock().hasMagic();
  }

  /** Makes {@code inode} what the backup says, and returns the journal that this leads to. */
  private Optional<JournalArea> backup(Inode inode) throws IOException {
    if (fs.superblock().get(Field.JOURNAL_BACKUP_TYPE) != BACKUP_OF_MAP) {
      return Optional.empty();
    }
    ByteBuffer saved = fs.superblock().journalBackup();
    inode.buffer().put(inode.mapOffset(), saved, 0, Inode.MAP_SIZE);
    inode.setSize(Long.rotateLeft(saved.getLong(Inode.MAP_SIZE), Integer.SIZE));
    inode.setMode(FileType.toMode(FileType.REGULAR) | OWNER_ONLY);
    inode.setLinks(1);
    inode.setDeletionTime(0);
    inode.setFlags(new ExtentNode().wrap(inode).isWellFormed() ? Inode.EXTENTS : 0);
    BlockMap map = BlockMap.of(fs, inode);
    long clusters = ((map.end() - 1) >> layout.clusterShift()) + 1 + map.treeBlocks().size();
    inode.setBlockCount(clusters << (layout.clusterShift() + layout.blockShift() - 9));
    Optional<JournalArea> area = areaOf(inode, map);
    return hasMagic(area) ? area : Optional.empty();
  }

  private Inode blankInode() {
    ByteBuffer bytes = ByteBuffer.allocate(layout.inodeSize());
    return new Inode(layout).wrap(bytes.order(ByteOrder.LITTLE_ENDIAN), 0);
  }

  private int checksumOf(Inode inode) {
    Checksums checksums = new Checksums(layout);
    return checksums.ofInode(checksums.seedOf(number, inode.generation()), inode);
  }
}
