package pfsck.repair.names;

import static pfsck.ext4.problem.DirectoryProblem.ENTRY_NAMES_FREE_INODE;
import static pfsck.ext4.problem.DirectoryProblem.ENTRY_NAMES_UNUSED_INODE;
import static pfsck.ext4.problem.DirectoryProblem.ENTRY_TYPE_WRONG;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import pfsck.ext4.format.BlockMap;
import pfsck.ext4.format.BlockSeals;
import pfsck.ext4.format.DirectoryBlock.Entry;
import pfsck.ext4.format.DirectoryEntry;
import pfsck.ext4.format.FileSystem;
import pfsck.ext4.format.FileType;
import pfsck.ext4.format.Inode;
import pfsck.ext4.format.Layout;
import pfsck.ext4.journal.OldCopies;
import pfsck.ext4.journal.OldCopies.Copy;
import pfsck.ext4.problem.Finding;
import pfsck.ext4.problem.Problem;
import pfsck.repair.evidence.Remains;
import pfsck.repair.evidence.Restoration;

/**
 * Proposes to remove names whose removal the disk lost. Such a name leads to the file that got the
 * deleted file's number, and keeps that file from getting its own name back.
 *
 * <p>A name goes only if the journal's copy of its block lacks it, the kernel cannot have added it
 * since, and the file has another name. debugfs adds names and leaves no trace, so the block must
 * also show that it is out of date.
 */
public final class StaleNames {
  private static final Set<Problem> OUT_OF_STEP =
      Set.of(ENTRY_NAMES_FREE_INODE, ENTRY_NAMES_UNUSED_INODE, ENTRY_TYPE_WRONG);

  /** A block whose newest copy lacks the {@code extra} entries that it has on the disk. */
  private record Pair(LooseBlock logged, Copy copy, LooseBlock present, List<Entry> extra) {}

  private final Remains remains;
  private final FileSystem fs;
  private final Layout layout;
  private final BlockSeals seals;
  private final OldCopies journal;
  private final Map<Long, Finding> outdated;
  private final List<Pair> pairs = new ArrayList<>();
  private final Map<Long, List<Entry>> removed = new HashMap<>();

  /** The names that the journal has for each file that an extra entry leads to. */
  private final Map<Long, Set<ByteBuffer>> loggedNames = new HashMap<>();

  /** {@code outdated} has the inodes whose last write the disk lost, and the sign of each. */
  public StaleNames(Remains remains, OldCopies journal, Map<Long, Finding> outdated) {
    this.remains = remains;
    this.fs = remains.fs();
    this.layout = fs.layout();
    this.seals = new BlockSeals(layout);
    this.journal = journal;
    this.outdated = outdated;
  }

  public List<Restoration> propose() throws IOException {
    LooseBlock.forEachCopy(remains, journal, this::differsFromDisk, this::compare);
    List<Restoration> all = new ArrayList<>();
    if (pairs.isEmpty()) {
      return all;
    }
    LooseBlock.forEachCopy(remains, journal, (number, copy) -> true, this::learnNames);
    BlockOwners owners = new BlockOwners(remains, pairs.stream().map(Pair::logged).toList());
    for (Pair pair : pairs) {
      remains.cancellation().check();
      long directory = owners.of(pair.logged);
      if (holds(directory, pair.logged.number())) {
        restoration(pair, directory).ifPresent(all::add);
      }
    }
    return all;
  }

  /** The entries that one of the proposals removes from its directory. */
  public List<Entry> removedBy(Restoration proposal) {
    return removed.getOrDefault(proposal.offset() >> layout.blockShift(), List.of());
  }

  private boolean differsFromDisk(long number, Copy copy) throws IOException {
    return remains.survey().clustersInUse().get(layout.clusterOf(number))
        && !remains.isContested(number)
        && !copy.bytes().equals(fs.readBlock(number));
  }

  private void compare(LooseBlock logged, Copy copy) throws IOException {
    long number = logged.number();
    Optional<LooseBlock> present =
        LooseBlock.of(layout, seals, number, fs.readBlock(number), null)
            .filter(block -> block.seed().equals(logged.seed()));
    List<Entry> extra = present.map(block -> onlyIn(block, logged)).orElse(List.of());
    if (!extra.isEmpty()) {
      pairs.add(new Pair(logged, copy, present.orElseThrow(), extra));
      extra.forEach(entry -> loggedNames.put(entry.inode(), new HashSet<>()));
    }
  }

  private static List<Entry> onlyIn(LooseBlock one, LooseBlock other) {
    List<Entry> entries = new ArrayList<>(one.names().entries());
    entries.removeAll(new HashSet<>(other.names().entries()));
    return entries;
  }

  private void learnNames(LooseBlock block, Copy copy) throws IOException {
    for (Entry entry : block.names().entries()) {
      Set<ByteBuffer> names = loggedNames.get(entry.inode());
      if (names != null && !fs.readInode(entry.inode()).born().isAfter(copy.time())) {
        names.add(entry.name());
      }
    }
  }

  /** Whether this is a directory that maps the block, and that could take a name back. */
  private boolean holds(long directory, long block) throws IOException {
    if (!remains.isOrdinary(directory) || !remains.survey().directories().get(directory)) {
      return false;
    }
    Inode inode = fs.readInode(directory);
    return !inode.has(Inode.ENCRYPTED)
        && remains.firstBlock(BlockMap.of(fs, inode), each -> each == block) != 0;
  }

  private Optional<Restoration> restoration(Pair pair, long directory) throws IOException {
    Finding sign = signOfLostWrite(pair, directory).orElse(null);
    if (sign == null) {
      return Optional.empty();
    }
    Inode holder = fs.readInode(directory);
    List<Entry> stale = new ArrayList<>();
    for (Entry entry : pair.extra) {
      if (isStale(entry, holder, pair.copy)) {
        stale.add(entry);
      }
    }
    if (stale.isEmpty()) {
      return Optional.empty();
    }
    long block = pair.logged.number();
    removed.put(block, stale);
    return Optional.of(
        new Restoration(
            sign,
            directory,
            block << layout.blockShift(),
            without(stale, block, remains.checksums().seedOf(directory, holder.generation())),
            "the name led to another file, and is gone in " + pair.copy.description(),
            false));
  }

  private Optional<Finding> signOfLostWrite(Pair pair, long directory) throws IOException {
    List<Finding> signs = new ArrayList<>();
    Optional.ofNullable(outdated.get(directory)).ifPresent(signs::add);
    for (Entry entry : pair.extra) {
      Optional.ofNullable(outdated.get(entry.inode())).ifPresent(signs::add);
      remains.findingsNaming(entry.inode()).stream()
          .filter(finding -> finding.inode() == directory)
          .filter(finding -> OUT_OF_STEP.contains(finding.problem()))
          .forEach(signs::add);
    }
    for (Entry entry : onlyIn(pair.logged, pair.present)) {
      if (OldNames.fits(remains, entry)) {
        remains.damageAround(entry.inode()).ifPresent(signs::add);
      }
    }
    return signs.stream().findFirst();
  }

  private boolean isStale(Entry entry, Inode holder, Copy copy) throws IOException {
    long number = entry.inode();
    if (!remains.isOrdinary(number) || !remains.survey().inodesInUse().get(number)) {
      return false;
    }
    Inode file = fs.readInode(number);
    Set<ByteBuffer> names = loggedNames.getOrDefault(number, Set.of());
    // The kernel sets the change times of both the directory and the file when it adds a name.
    boolean mayBeNew = holder.changed().isAfter(copy.time()) && file.changed().isAfter(copy.time());
    boolean hasSpareName =
        file.type() != FileType.DIRECTORY && remains.survey().references(number) > file.links();
    return !mayBeNew
        && !remains.isDestroyed(number, file)
        && !names.contains(entry.name())
        && (hasSpareName || !names.isEmpty());
  }

  private ByteBuffer without(List<Entry> stale, long block, int seed) throws IOException {
    ByteBuffer bytes = fs.readBlock(block);
    DirectoryEntry view = new DirectoryEntry(layout);
    for (int at = 0; at < layout.blockSize(); at += view.length()) {
      view.wrap(bytes, at);
      if (stale.contains(new Entry(ByteBuffer.wrap(view.name()), view.inode(), view.type()))) {
        view.setInode(0);
      }
    }
    if (layout.hasChecksums()) {
      DirectoryEntry.seal(bytes, 0, layout.blockSize(), remains.checksums(), seed);
    }
    return bytes;
  }
}
