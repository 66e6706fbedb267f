package pfsck.repair.evidence;

import static pfsck.ext4.problem.DirectoryProblem.DOT_INVALID;
import static pfsck.ext4.problem.DirectoryProblem.ENTRY_NAMES_FREE_INODE;
import static pfsck.ext4.problem.DirectoryProblem.ENTRY_TYPE_WRONG;
import static pfsck.ext4.problem.InodeProblem.FREE_INODE_CHECKSUM_WRONG;
import static pfsck.ext4.problem.InodeProblem.INODE_CHECKSUM_WRONG;
import static pfsck.ext4.problem.InodeProblem.INODE_UNATTACHED;
import static pfsck.ext4.problem.InodeProblem.LINK_COUNT_TOO_LOW;
import static pfsck.ext4.problem.InodeProblem.LINK_COUNT_WRONG;
import static pfsck.ext4.problem.InodeProblem.ROOT_NOT_DIRECTORY;
import static pfsck.ext4.problem.MapProblem.BLOCKS_CLAIMED_TWICE;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import pfsck.ext4.format.CrcInverse;
import pfsck.ext4.format.FileSystem;
import pfsck.ext4.format.Inode;
import pfsck.ext4.format.Layout;
import pfsck.ext4.problem.Finding;
import pfsck.ext4.problem.Problem;

/**
 * Finds inodes that are copies of others, because a block of the table was written to the wrong
 * place. Keeping one would give a name another file's contents, so it proposes to blank them.
 */
public final class MisplacedInodes {
  /** One of these settles which of two blocks is the copy. */
  private static final List<Problem> PROOFS =
      List.of(INODE_CHECKSUM_WRONG, DOT_INVALID, ROOT_NOT_DIRECTORY);

  private static final int WEIGHT_OF_PROOF = 1 << 10;
  private static final List<Problem> MISCOUNTS =
      List.of(INODE_UNATTACHED, LINK_COUNT_WRONG, LINK_COUNT_TOO_LOW);

  private final Remains remains;
  private final FileSystem fs;
  private final Layout layout;
  private final Map<Long, Restoration> found = new TreeMap<>();

  public MisplacedInodes(Remains remains) {
    this.remains = remains;
    this.fs = remains.fs();
    this.layout = fs.layout();
  }

  public List<Restoration> propose() throws IOException {
    Map<ByteBuffer, Long> byBytes = new HashMap<>();
    Set<List<Long>> compared = new HashSet<>();
    for (Finding finding : remains.findings()) {
      remains.cancellation().check();
      Problem problem = finding.problem();
      long number = finding.inode();
      if (problem == INODE_CHECKSUM_WRONG || problem == FREE_INODE_CHECKSUM_WRONG) {
        askChecksum(finding);
      } else if (problem == BLOCKS_CLAIMED_TWICE) {
        Long twin = byBytes.putIfAbsent(fs.readInode(number).buffer(), number);
        if (twin != null && twin != number) {
          long one = remains.firstInSameBlock(number);
          long other = remains.firstInSameBlock(twin);
          if (number - one == twin - other && compared.add(List.of(one, other))) {
            compareBlocks(one, other, finding);
          }
        }
      }
    }
    return List.copyOf(found.values());
  }

  /** A checksum of 32 bits gives the number that the inode was signed under. */
  private void askChecksum(Finding finding) throws IOException {
    Inode inode = fs.readInode(finding.inode());
    if (!inode.hasWideChecksum()) {
      return;
    }
    int seed = CrcInverse.seedOf(remains.checksums(), inode);
    long home = CrcInverse.inodeNumber(seed, layout.checksumSeed(), inode.generation());
    if (fs.hasInode(home) && home != finding.inode()) {
      Inode original = fs.readInode(home);
      if (remains.isSound(home, original) && original.generation() == inode.generation()) {
        blank(finding.inode(), home, finding);
      }
    }
  }

  /** Of two blocks with equal inodes, the copy is the one that its names agree with less. */
  private void compareBlocks(long one, long other, Finding finding) throws IOException {
    List<Integer> equal = new ArrayList<>();
    long balance = 0;
    boolean byLinks = holdAllMiscounts(one, other);
    for (int slot = 0; slot < remains.inodesPerBlock() && fs.hasInode(one + slot); slot++) {
      Inode inode = fs.readInode(one + slot);
      if (!inode.isBlank() && inode.buffer().equals(fs.readInode(other + slot).buffer())) {
        equal.add(slot);
        balance += signsAgainst(one + slot, byLinks) - signsAgainst(other + slot, byLinks);
      }
    }
    // With no sign either way, both files get the blocks and are listed as doubtful.
    if (balance != 0) {
      for (int slot : equal) {
        long copy = slot + (balance > 0 ? one : other);
        long original = slot + (balance > 0 ? other : one);
        blank(copy, original, remains.damageAround(copy).orElse(finding));
      }
    }
  }

  /** A damaged directory also puts link counts out, so they count only if none is out elsewhere. */
  private boolean holdAllMiscounts(long one, long other) {
    long here = 0;
    for (int slot = 0; slot < remains.inodesPerBlock(); slot++) {
      here += count(one + slot, MISCOUNTS) + count(other + slot, MISCOUNTS);
    }
    Map<Problem, Long> all = remains.survey().report().counts();
    return here == MISCOUNTS.stream().mapToLong(problem -> all.getOrDefault(problem, 0L)).sum();
  }

  private long count(long number, List<Problem> problems) {
    return remains.findingsOf(number).stream()
        .filter(each -> problems.contains(each.problem()))
        .count();
  }

  private long signsAgainst(long number, boolean byLinks) throws IOException {
    long signs = WEIGHT_OF_PROOF * count(number, PROOFS) + (byLinks ? count(number, MISCOUNTS) : 0);
    boolean inUse = remains.survey().inodesInUse().get(number);
    signs +=
        remains.inodes().isCurrentFor(number) && remains.inodes().marks(number) != inUse ? 1 : 0;

    for (Finding finding : remains.findingsNaming(number)) {
      Problem problem = finding.problem();
      signs += problem == ENTRY_TYPE_WRONG || problem == ENTRY_NAMES_FREE_INODE ? 1 : 0;
    }
    return signs;
  }

  private void blank(long number, long original, Finding finding) {
    if (remains.isOrdinary(number)) {
      ByteBuffer zeros = ByteBuffer.allocate(layout.inodeSize());
      String detail = "a copy of inode " + original + " had been written over its inode";
      found.put(
          number, new Restoration(finding, number, fs.inodeOffset(number), zeros, detail, false));
    }
  }
}
