package pfsck.repair.plan;

import static pfsck.ext4.problem.OrphanProblem.ORPHAN_BLOCK_MAGIC_WRONG;
import static pfsck.ext4.problem.OrphanProblem.ORPHAN_FILE_MISSING;
import static pfsck.ext4.problem.OrphanProblem.ORPHAN_FILE_SIZE_WRONG;
import static pfsck.ext4.problem.QuotaProblem.QUOTA_HEADER_WRONG;
import static pfsck.ext4.problem.QuotaProblem.QUOTA_INODE_WRONG;
import static pfsck.ext4.problem.QuotaProblem.QUOTA_MAGIC_WRONG;
import static pfsck.ext4.problem.SuperblockProblem.MMP_BLOCK_MISPLACED;

import it.unimi.dsi.fastutil.longs.LongList;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;
import pfsck.ext4.edit.EditedFile;
import pfsck.ext4.edit.Editor;
import pfsck.ext4.format.BlockMap;
import pfsck.ext4.format.Feature;
import pfsck.ext4.format.FileSizes;
import pfsck.ext4.format.FileType;
import pfsck.ext4.format.Inode;
import pfsck.ext4.format.Layout;
import pfsck.ext4.format.MmpBlock;
import pfsck.ext4.format.Superblock;
import pfsck.ext4.format.Superblock.Field;
import pfsck.ext4.problem.Finding;
import pfsck.ext4.problem.MapProblem;
import pfsck.ext4.problem.Value;
import pfsck.ext4.quota.QuotaType;
import pfsck.ext4.quota.QuotaWriter;
import pfsck.ext4.recovery.OrphanFile;

/** Makes the file system's own files again: resize inode, quota files, orphan file, MMP block. */
final class SystemFiles {
  static final int MODE = FileType.toMode(FileType.REGULAR) | 0600;

  private static final int DOUBLY_INDIRECT = Inode.DIRECT_POINTERS + 1;

  private static final int ORPHAN_FILE_BLOCKS = 32;

  private static final int MMP_INTERVAL = 5;

  private final Round round;
  private final Editor editor;
  private final Layout layout;
  private final Superblock superblock;

  SystemFiles(Round round) {
    this.round = round;
    this.editor = round.editor;
    this.layout = round.layout;
    this.superblock = editor.superblock();
  }

  /** Whether the superblock takes for its own an ordinary file, with other contents. */
  boolean isMistaken(long number) throws IOException {
    if (number < layout.firstInode() || !round.system.holdsFile(number) || !round.isLive(number)) {
      return false;
    }
    if (number == superblock.get(Field.ORPHAN_FILE_INODE)) {
      return round.found(number, ORPHAN_BLOCK_MAGIC_WRONG, ORPHAN_FILE_SIZE_WRONG)
          || round.found(Finding.NONE, ORPHAN_FILE_MISSING);
    }
    return round.found(Finding.NONE, QUOTA_HEADER_WRONG, QUOTA_MAGIC_WRONG, QUOTA_INODE_WRONG);
  }

  void forget(List<Finding> findings) {
    findings.forEach(
        finding -> EarlyFixes.resetField(superblock, layout, finding.get(Value.FIELD)));
    round.work.backupsStale = true;
  }

  void disown(long number) throws IOException {
    if (superblock.get(Field.ORPHAN_FILE_INODE) == number) {
      superblock.set(Field.ORPHAN_FILE_INODE, 0);
    }
    for (QuotaType type : QuotaType.values()) {
      if (superblock.get(type.field()) == number) {
        int reserved = type.reservedInode();
        superblock.set(type.field(), reserved != 0 ? reserved : createFile().number());
      }
    }
    round.work.backupsStale = true;
  }

  private EditedFile createFile() throws IOException {
    EditedFile file = editor.create(editor.space().findFreeInode(), MODE, round.work.now);
    file.save();
    return file;
  }

  /** Its one block points at the reserved descriptor blocks, and each of those at its backups. */
  void rebuildResizeInode() throws IOException {
    long top = round.fs.readInode(Inode.RESIZE).pointer(DOUBLY_INDIRECT);
    if (top == 0
        || !layout.contains(top, 1)
        || round.counted.isContested(layout.clusterOf(top))
        || !round.remains.clusters().marks(layout.clusterOf(top))) {
      top = editor.space().allocate(layout.headerEnd(0));
    }
    int perBlock = layout.blockSize() / Integer.BYTES;
    long first = layout.superblockBlock(0) + 1 + layout.descriptorBlocks();
    long blocks = 1;
    ByteBuffer pointers = editor.newBlock();
    for (int i = 0; i < superblock.get(Field.RESERVED_GDT_BLOCKS); i++) {
      if (first + i >= layout.headerEnd(0)) {
        return;
      }
      pointers.putInt(
          (layout.descriptorBlocks() + i) % perBlock * Integer.BYTES, (int) (first + i));
      ByteBuffer backups = editor.newBlock();
      for (int group = 1; group < layout.groups() && backups.hasRemaining(); group++) {
        if (layout.hasSuperblock(group)) {
          backups.putInt((int) (first + i + group * layout.blocksPerGroup()));
        }
      }
      blocks += 1 + backups.position() / Integer.BYTES;
      editor.writeBlock(first + i, backups);
    }
    editor.writeBlock(top, pointers);
    Inode inode = editor.create(Inode.RESIZE, MODE, round.work.now).inode();
    inode.setFlags(0);
    inode.buffer().put(inode.mapOffset(), new byte[Inode.MAP_SIZE]);
    inode.setPointer(DOUBLY_INDIRECT, top);
    long end = BlockMap.firstLogical(layout, BlockMap.INDIRECT_LEVELS);
    inode.setSize(end << layout.blockShift());
    inode.setBlockCount(Inode.blockCountOf(layout, inode.flags(), blocks));
    editor.writeInode(Inode.RESIZE, inode);
    if (inode.size() > FileSizes.SMALL && !layout.has(Feature.LARGE_FILE)) {
      round.enable(Feature.LARGE_FILE);
    }
  }

  void rebuildQuota(List<Finding> findings) throws IOException {
    for (QuotaType type : QuotaType.values()) {
      List<Finding> own =
          findings.stream().filter(each -> each.get(Value.TYPE) == type.number()).toList();
      if (own.isEmpty()) {
        continue;
      }
      if (!type.mayUse(round.fs, superblock.get(type.field())) || isShared(type)) {
        int reserved = type.reservedInode();
        superblock.set(type.field(), reserved != 0 ? reserved : createFile().number());
        round.work.backupsStale = true;
        continue;
      }
      ByteBuffer content = QuotaWriter.rebuild(round.fs, type, round.survey.quotaUsage());
      EditedFile file = emptied(superblock.get(type.field()), content.limit());
      for (int at = 0; at < content.limit(); at += layout.blockSize()) {
        int length = Math.min(layout.blockSize(), content.limit() - at);
        file.write(at >> layout.blockShift(), editor.newBlock().put(0, content, at, length));
      }
      file.save();
    }
  }

  /**
   * Whether the inode that is to hold a quota file has another role, to which it has more right.
   */
  private boolean isShared(QuotaType type) {
    long number = superblock.get(type.field());
    boolean shared =
        layout.has(Feature.ORPHAN_FILE) && number == superblock.get(Field.ORPHAN_FILE_INODE);
    for (QuotaType other : QuotaType.values()) {
      shared |= other != type && number == superblock.get(other.field());
    }
    return shared && number != type.reservedInode();
  }

  /** Opens a system file whose blocks are about to be overwritten, and gives it a new size. */
  private EditedFile emptied(long number, long size) throws IOException {
    EditedFile file = editor.open(number);
    Inode inode = file.inode();
    if (inode.has(Inode.INLINE_DATA) || inode.type() != FileType.REGULAR) {
      file = editor.create(number, MODE, round.work.now);
      file.setRuns(List.of(), LongList.of());
    }
    file.inode().setLinks(1);
    file.inode().setDeletionTime(0);
    file.truncate(size);
    return file;
  }

  void rebuildOrphanFile() throws IOException {
    long number = superblock.get(Field.ORPHAN_FILE_INODE);
    boolean usable =
        number >= layout.firstInode() && round.fs.hasInode(number) && !round.fs.isNeverUsed(number);
    if (usable && hasOtherDamage(number)) {
      return;
    }
    for (QuotaType type : QuotaType.values()) {
      usable &= !layout.has(Feature.QUOTA) || superblock.get(type.field()) != number;
    }
    if (!usable) {
      number = createFile().number();
      superblock.set(Field.ORPHAN_FILE_INODE, number);
      round.work.backupsStale = true;
    }
    long blocks = BlockMap.of(round.fs, round.fs.readInode(number)).firstHole();
    blocks = blocks == 0 ? ORPHAN_FILE_BLOCKS : Math.min(blocks, OrphanFile.MOST_BLOCKS);
    EditedFile file = emptied(number, blocks << layout.blockShift());
    for (long logical = 0; logical < blocks; logical++) {
      file.write(logical, OrphanFile.emptyBlock(layout, file.seed(), file.allocate(logical)));
    }
    file.save();
  }

  /** Until its map has been checked again, a file's blocks may be another file's. */
  boolean hasOtherDamage(long number) {
    return round.isSetAside(number)
        || round.findingsOf(number).stream()
            .anyMatch(finding -> finding.problem() instanceof MapProblem);
  }

  /** The inode becomes an ordinary one, so a mistaken number costs no file. */
  void dropOrphanFile() throws IOException {
    long number = superblock.get(Field.ORPHAN_FILE_INODE);
    boolean sound =
        round.findingsOf(number).isEmpty() && !round.found(Finding.NONE, ORPHAN_FILE_MISSING);
    if (sound) {
      editor.open(number).release(round.deletionTime());
    }
    superblock.set(Feature.ORPHAN_FILE, false);
    superblock.set(Field.ORPHAN_FILE_INODE, 0);
    round.work.backupsStale = true;
  }

  void rebuildMmp(List<Finding> findings) throws IOException {
    long block = superblock.get(Field.MMP_BLOCK);
    if (Round.has(findings, MMP_BLOCK_MISPLACED) || round.isContested(block, 1)) {
      block = editor.space().allocate(layout.headerEnd(0));
      superblock.set(Field.MMP_BLOCK, block);
      round.work.backupsStale = true;
    }
    ByteBuffer bytes = editor.newBlock().putInt(MmpBlock.MAGIC, MmpBlock.MMP_MAGIC);
    bytes.putInt(MmpBlock.SEQUENCE, MmpBlock.CLEAN).putLong(MmpBlock.TIME, round.work.now);
    bytes.putShort(MmpBlock.CHECK_INTERVAL, (short) MMP_INTERVAL);
    if (layout.hasChecksums()) {
      bytes.putInt(MmpBlock.CHECKSUM, new MmpBlock(bytes).computeChecksum(editor.checksums()));
    }
    editor.writeBlock(block, bytes);
  }
}
