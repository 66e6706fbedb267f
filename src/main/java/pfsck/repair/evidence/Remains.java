package pfsck.repair.evidence;

import static pfsck.ext4.problem.DirectoryProblem.DIRECTORY_UNATTACHED;

import it.unimi.dsi.fastutil.longs.Long2ObjectMap;
import it.unimi.dsi.fastutil.longs.Long2ObjectOpenHashMap;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import pfsck.base.cancel.Cancellation;
import pfsck.check.CheckResult;
import pfsck.ext4.format.BlockMap;
import pfsck.ext4.format.BlockMap.Run;
import pfsck.ext4.format.Checksums;
import pfsck.ext4.format.FileSystem;
import pfsck.ext4.format.Inode;
import pfsck.ext4.format.InodeLooks;
import pfsck.ext4.format.Layout;
import pfsck.ext4.format.SystemInodes;
import pfsck.ext4.problem.DirectoryProblem;
import pfsck.ext4.problem.Finding;
import pfsck.ext4.problem.Problem;
import pfsck.ext4.problem.Severity;
import pfsck.ext4.problem.Value;

/** A file system and one check of it, asked about single inodes and blocks. Not thread-safe. */
public final class Remains {
  /** Says something of one block. */
  public interface BlockTest {
    boolean holdsFor(long block) throws IOException;
  }

  private final FileSystem fs;
  private final Layout layout;
  private final CheckResult survey;
  private final Cancellation cancellation;
  private final Checksums checksums;
  private final SystemInodes system;
  private final DiskBitmaps clusters;
  private final DiskBitmaps inodes;
  private final Long2ObjectMap<List<Finding>> byInode = new Long2ObjectOpenHashMap<>();
  private final Long2ObjectMap<List<Finding>> byTarget = new Long2ObjectOpenHashMap<>();

  public Remains(FileSystem fs, CheckResult survey, Cancellation cancellation) {
    this.fs = fs;
    this.layout = fs.layout();
    this.survey = survey;
    this.cancellation = cancellation;
    this.checksums = new Checksums(layout);
    this.system = new SystemInodes(layout);
    this.clusters = DiskBitmaps.ofClusters(fs, survey);
    this.inodes = DiskBitmaps.ofInodes(fs, survey);
    for (Finding finding : findings()) {
      byInode.computeIfAbsent(finding.inode(), unused -> new ArrayList<>()).add(finding);
      if (finding.problem() instanceof DirectoryProblem && finding.has(Value.TARGET)) {
        byTarget
            .computeIfAbsent(finding.get(Value.TARGET), unused -> new ArrayList<>())
            .add(finding);
      }
    }
  }

  public FileSystem fs() {
    return fs;
  }

  public CheckResult survey() {
    return survey;
  }

  public Cancellation cancellation() {
    return cancellation;
  }

  public Checksums checksums() {
    return checksums;
  }

  public DiskBitmaps clusters() {
    return clusters;
  }

  public DiskBitmaps inodes() {
    return inodes;
  }

  public List<Finding> findings() {
    return survey.report().findings();
  }

  /** All that the check found in one inode. */
  public List<Finding> findingsOf(long inode) {
    return byInode.getOrDefault(inode, List.of());
  }

  /** What the check found in entries that name an inode. */
  public List<Finding> findingsNaming(long inode) {
    return byTarget.getOrDefault(inode, List.of());
  }

  /** The gravest damage in an inode, or in an entry that names it. */
  public Optional<Finding> damageAround(long inode) {
    return Stream.concat(findingsOf(inode).stream(), findingsNaming(inode).stream())
        .filter(finding -> finding.problem().severity() != Severity.NOTE)
        .min(Comparator.comparing(finding -> finding.problem().severity() != Severity.CORRUPT));
  }

  /** Whether the check found any of these problems anywhere. */
  public boolean foundAny(Problem... problems) {
    return Stream.of(problems).anyMatch(survey.report().counts()::containsKey);
  }

  /** Whether this is the number of the root, or of a file that an entry may name. */
  public boolean isOrdinary(long number) {
    return fs.hasInode(number) && (number == Inode.ROOT || system.mayBeNamed(number));
  }

  /** Whether an inode matches its checksum, if it has one, and is no noise. */
  public boolean isSound(long number, Inode inode) {
    return layout.hasChecksums() ? checksums.matches(number, inode) : !InodeLooks.isNoise(inode);
  }

  /** Whether nothing is left in an inode of the file that it may have held. */
  public boolean isDestroyed(long number, Inode inode) {
    return (inode.mode() == 0 && inode.links() == 0)
        || (InodeLooks.isOdd(inode) && !isSound(number, inode));
  }

  /** Whether a file is in use, and fewer entries name it than it counts. */
  public boolean lacksName(long number) throws IOException {
    if (number == Inode.ROOT || !isOrdinary(number) || !survey.inodesInUse().get(number)) {
      return false;
    }
    boolean directory = survey.directories().get(number);
    if (directory ? survey.parentOf(number) != 0 : survey.isFullyNamed(number)) {
      return false;
    }
    Inode inode = fs.readInode(number);
    return !isDestroyed(number, inode) && (directory || survey.references(number) < inode.links());
  }

  /** What the ".." of a directory without a name says; 0 for any other inode. */
  public long dotDotOfNameless(long number) {
    return findingsOf(number).stream()
        .filter(finding -> finding.problem() == DIRECTORY_UNATTACHED)
        .mapToLong(finding -> finding.get(Value.TARGET))
        .findFirst()
        .orElse(0);
  }

  /** Whether a bitmap that is up to date calls a block free. */
  public boolean wasFree(long block) throws IOException {
    long cluster = layout.clusterOf(block);
    return !clusters.marks(cluster) && clusters.isCurrentFor(cluster);
  }

  /** Whether nothing claims a block, although it may have been in use. */
  public boolean hasLostOwner(long block) throws IOException {
    return !survey.clustersInUse().get(layout.clusterOf(block)) && !wasFree(block);
  }

  public boolean isContested(long block) {
    return survey.clustersClaimedTwice().get(layout.clusterOf(block));
  }

  /** The first block of a file's data or tree that passes a test; 0 if none does. */
  public long firstBlock(BlockMap map, BlockTest test) throws IOException {
    for (Run run : map.runs()) {
      cancellation.check();
      for (long block = run.start(); block < run.start() + run.length(); block++) {
        if (test.holdsFor(block)) {
          return block;
        }
      }
    }
    for (long block : map.treeBlocks().toLongArray()) {
      if (test.holdsFor(block)) {
        return block;
      }
    }
    return 0;
  }

  /** The number of the first inode in the block of the table that holds this one. */
  public long firstInSameBlock(long number) {
    return number - (number - 1) % layout.inodesPerGroup() % inodesPerBlock();
  }

  public int inodesPerBlock() {
    return layout.blockSize() / layout.inodeSize();
  }
}
