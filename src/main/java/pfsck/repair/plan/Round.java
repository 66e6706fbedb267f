package pfsck.repair.plan;

import it.unimi.dsi.fastutil.longs.LongOpenHashSet;
import it.unimi.dsi.fastutil.longs.LongSet;
import java.io.IOException;
import java.util.List;
import pfsck.check.CheckResult;
import pfsck.ext4.edit.Editor;
import pfsck.ext4.format.Feature;
import pfsck.ext4.format.FileSystem;
import pfsck.ext4.format.Geometry;
import pfsck.ext4.format.Inode;
import pfsck.ext4.format.Layout;
import pfsck.ext4.format.Superblock;
import pfsck.ext4.format.SystemInodes;
import pfsck.ext4.problem.Finding;
import pfsck.ext4.problem.Problem;
import pfsck.repair.evidence.Remains;
import pfsck.repair.fate.FileChanges;

/** One check's findings and counts, and the editor through which its fixes are made. */
final class Round {
  final RepairState work;
  final CheckResult survey;
  final Layout layout;
  final FileSystem fs;
  final Editor editor;
  final CountedSpace counted;
  final SystemInodes system;

  final Remains remains;

  private final LongSet setAside = new LongOpenHashSet();

  Round(RepairState work, Remains remains, boolean wary) {
    this.remains = remains;
    this.work = work;
    this.survey = remains.survey();
    this.fs = remains.fs();
    this.layout = fs.layout();
    this.counted = new CountedSpace(work, remains, wary);
    this.editor = new Editor(work.overlay, fs, counted);
    this.system = new SystemInodes(layout);
  }

  /** All that the check found in one inode. */
  List<Finding> findingsOf(long inode) {
    return remains.findingsOf(inode);
  }

  boolean found(long inode, Problem... problems) {
    return has(findingsOf(inode), problems);
  }

  static boolean has(List<Finding> findings, Problem... problems) {
    List<Problem> wanted = List.of(problems);
    return findings.stream().anyMatch(finding -> wanted.contains(finding.problem()));
  }

  /** Leaves an inode alone until the next check, which may find quite other things in it. */
  void setAside(long inode) {
    setAside.add(inode);
  }

  boolean isSetAside(long inode) {
    return setAside.contains(inode);
  }

  /** Whether an inode now has links, in a part of its table that the check reads. */
  boolean isLive(long number) throws IOException {
    return fs.hasInode(number) && !fs.isNeverUsed(number) && fs.readInode(number).links() > 0;
  }

  /** Whether any of these blocks has, or had when the round began, a second owner. */
  boolean isContested(long start, long length) {
    long first = layout.clusterOf(start);
    long end = layout.clusterOf(start + length - 1) + 1;
    return survey.clustersClaimedTwice().nextSet(first, end) < end;
  }

  /** Whether the check found nothing to be using a block. */
  boolean isUnclaimed(long block) {
    return layout.contains(block, 1) && !survey.clustersInUse().get(layout.clusterOf(block));
  }

  boolean checksumsAreOwn() throws IOException {
    return GroupFixes.checksumsAreOwn(editor);
  }

  /** A deletion time that cannot be taken for a link of the orphan list. */
  long deletionTime() {
    return Math.max(work.now, layout.inodes());
  }

  void enable(Feature feature) {
    Superblock superblock = editor.superblock();
    if (superblock.get(Superblock.Field.REVISION) == 0) {
      superblock.set(Superblock.Field.REVISION, 1);
      superblock.set(Superblock.Field.FIRST_INODE, Geometry.FIRST_USER_INODE);
      superblock.set(Superblock.Field.INODE_SIZE, Inode.OLD_SIZE);
    }
    superblock.set(feature, true);
    work.backupsStale = true;
  }

  void lost(long inode, String what) {
    work.files.add(FileChanges.Kind.LOST, inode, what);
  }
}
