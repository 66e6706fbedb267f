package pfsck.repair.plan;

import static pfsck.ext4.problem.DirectoryProblem.ENTRY_POLICY_MISMATCH;

import it.unimi.dsi.fastutil.longs.LongOpenHashSet;
import it.unimi.dsi.fastutil.longs.LongSet;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import pfsck.ext4.edit.Directory;
import pfsck.ext4.edit.EditedFile;
import pfsck.ext4.edit.NewEntry;
import pfsck.ext4.format.BlockMap.Run;
import pfsck.ext4.format.DirectoryBlock;
import pfsck.ext4.format.Feature;
import pfsck.ext4.format.FileType;
import pfsck.ext4.format.FoldedName;
import pfsck.ext4.format.Inode;
import pfsck.ext4.format.Names;
import pfsck.ext4.format.Superblock;
import pfsck.ext4.format.Views;
import pfsck.ext4.problem.DirectoryProblem;
import pfsck.ext4.problem.Finding;
import pfsck.ext4.problem.Name;
import pfsck.ext4.problem.Problem;
import pfsck.ext4.problem.Value;
import pfsck.repair.fate.FileChanges.Kind;

/**
 * Writes one directory afresh with the names that are valid, or can be made so. An entry in doubt
 * is judged by its inode as it is now, since earlier fixes may have mended or cleared that.
 */
final class DirectoryFix {
  static final int LONGEST_NAME = 255;
  private static final int SHORTEST_ENCRYPTED_NAME = 16;

  private static final List<Problem> SIGNS_OF_ANOTHER =
      List.of(
          DirectoryProblem.DIRECTORY_CHECKSUM_WRONG,
          DirectoryProblem.DOT_INVALID,
          DirectoryProblem.ENTRY_EXTRA_DOT);

  private final Round round;
  private final long number;
  private final EditedFile file;
  private final boolean encrypted;
  private final @Nullable FoldedName folded;
  private final LongSet doubted = new LongOpenHashSet();
  private final LongSet foreignPolicy = new LongOpenHashSet();
  private final LongSet subdirectories = new LongOpenHashSet();
  private final LongSet typedAsDirectory = new LongOpenHashSet();
  private long parent;

  DirectoryFix(Round round, long number) throws IOException {
    this.round = round;
    this.number = number;
    this.file = round.editor.open(number);
    this.encrypted = file.inode().has(Inode.ENCRYPTED);
    this.folded = file.inode().has(Inode.CASEFOLD) && !encrypted ? new FoldedName() : null;
  }

  void run() throws IOException {
    if (file.inode().type() != FileType.DIRECTORY || !file.isWhole()) {
      return;
    }
    dropForeignBlocks();
    Directory directory = Directory.read(round.editor, file);
    List<NewEntry> entries = directory.entries();
    parent = parentOf(directory);
    noteDoubts(directory);
    Set<NewEntry> salvaged = Collections.newSetFromMap(new IdentityHashMap<>());
    salvaged.addAll(directory.salvaged());
    List<NewEntry> valid = new ArrayList<>();
    for (NewEntry entry : entries) {
      NewEntry kept = salvaged.contains(entry) && !isMissed(entry) ? null : withValidInode(entry);
      if (kept != null) {
        valid.add(kept);
      }
    }
    entries.clear();
    entries.addAll(withValidNames(valid));
    directory.setParent(parent);
    chooseBlocks();
    directory.save();
  }

  /** Another directory's block, written here by mistake, would give its files second names. */
  private void dropForeignBlocks() throws IOException {
    LongSet suspects = new LongOpenHashSet();
    for (Finding finding : round.findingsOf(number)) {
      if (SIGNS_OF_ANOTHER.contains(finding.problem())) {
        suspects.add(finding.block());
      }
    }
    for (Run run : suspects.isEmpty() ? List.<Run>of() : file.runs()) {
      for (long i = 0; i < run.length(); i++) {
        if (suspects.contains(run.start() + i) && namesOnlyOthers(run.start() + i)) {
          file.unmap(run.logical() + i, run.logical() + i + 1);
        }
      }
    }
  }

  private boolean namesOnlyOthers(long block) throws IOException {
    DirectoryBlock names =
        DirectoryBlock.recognise(round.layout, round.fs.readBlock(block)).orElse(null);
    if (names == null || names.self() == number || names.entries().isEmpty()) {
      return false;
    }
    for (DirectoryBlock.Entry entry : names.entries()) {
      long target = entry.inode();
      boolean namedElsewhere =
          round.survey.directories().get(target)
              ? round.survey.parentOf(target) != number
              : round.isLive(target)
                  && round.survey.references(target) > round.fs.readInode(target).links();
      if (!namedElsewhere) {
        return false;
      }
    }
    return true;
  }

  private long parentOf(Directory directory) {
    long named = number == Inode.ROOT ? number : round.survey.parentOf(number);
    long own = directory.parent();
    boolean usable = own != number && round.fs.hasInode(own) && round.survey.directories().get(own);
    return named != 0 ? named : usable ? own : Inode.ROOT;
  }

  private void noteDoubts(Directory directory) {
    for (Finding finding : round.findingsOf(number)) {
      if (finding.problem() instanceof DirectoryProblem && finding.name() != null) {
        doubted.add(finding.get(Value.TARGET));
        if (finding.problem() == ENTRY_POLICY_MISMATCH) {
          foreignPolicy.add(finding.get(Value.TARGET));
        }
      }
    }
    // The check takes the first two entries for the dots, whatever they are called.
    directory.entries().stream().limit(2).forEach(entry -> doubted.add(entry.inode()));
    directory.salvaged().forEach(entry -> doubted.add(entry.inode()));
    for (NewEntry entry : directory.entries()) {
      if (entry.type() == FileType.DIRECTORY) {
        typedAsDirectory.add(entry.inode());
      }
    }
  }

  /** Past a broken entry may lie deleted ones. A live one names a file that is short of a name. */
  private boolean isMissed(NewEntry entry) throws IOException {
    long target = entry.inode();
    return round.isLive(target)
        && (round.survey.directories().get(target)
            ? round.survey.parentOf(target) == 0
            : round.survey.references(target) < round.fs.readInode(target).links());
  }

  private @Nullable NewEntry withValidInode(NewEntry entry) throws IOException {
    long target = entry.inode();
    if (target == number || target == parent) {
      return drop(entry, Kind.CHANGED, "removed; it named this directory or its parent");
    }
    if (!round.system.mayBeNamed(target) || !round.fs.hasInode(target)) {
      return drop(entry, Kind.LOST, "the name led to no file");
    }
    if (!doubted.contains(target)) {
      return entry;
    }
    Inode inode = round.fs.readInode(target);
    if (!round.isLive(target) || inode.has(Inode.ATTRIBUTE_VALUE)) {
      return drop(entry, Kind.LOST, round.work.files.whyGone(target));
    }
    if (foreignPolicy.contains(target) && !round.isSetAside(target)) {
      round.work.files.learnPath(target, number, new Name(entry.nameBytes()));
      return drop(entry, Kind.CHANGED, "removed; the file is not encrypted as the directory is");
    }
    if (inode.type() == FileType.DIRECTORY && !isOnlyName(entry)) {
      return drop(entry, Kind.LOST, "it was a second name for directory inode " + target);
    }
    if (entry.type() != inode.type()
        && entry.type() != FileType.UNKNOWN
        && round.layout.has(Feature.FILETYPE)
        && !round.isSetAside(target)) {
      round.work.files.learnPath(target, number, new Name(entry.nameBytes()));
      round.work.files.add(Kind.DOUBTFUL, target, "its entry gave it another type");
    }
    return inode.type() == FileType.UNKNOWN ? entry : entry.withType(inode.type());
  }

  private boolean isOnlyName(NewEntry entry) {
    long target = entry.inode();
    long home = round.survey.parentOf(target);
    return (home == 0 || home == number)
        && (entry.type() == FileType.DIRECTORY || !typedAsDirectory.contains(target))
        && subdirectories.add(target);
  }

  private @Nullable NewEntry drop(NewEntry entry, Kind kind, String why) {
    round.work.files.addEntry(kind, number, entry.nameBytes(), why);
    round.work.files.noteDropped(entry.inode());
    return null;
  }

  private List<NewEntry> withValidNames(List<NewEntry> entries) {
    Map<ByteBuffer, NewEntry> taken = new HashMap<>();
    List<NewEntry> valid = new ArrayList<>();
    List<NewEntry> invalid = new ArrayList<>();
    for (NewEntry entry : entries) {
      byte[] name = entry.nameBytes();
      boolean legal =
          encrypted ? name.length >= SHORTEST_ENCRYPTED_NAME : Arrays.equals(name, legal(name));
      NewEntry rival = legal ? taken.putIfAbsent(comparable(name), entry) : null;
      if (rival == null || rival.inode() != entry.inode()) {
        (legal && rival == null ? valid : invalid).add(entry);
      }
    }
    for (NewEntry entry : invalid) {
      if (encrypted) {
        drop(entry, Kind.LOST, "an encrypted name cannot be mended");
        continue;
      }
      byte[] stem = legal(entry.nameBytes());
      byte[] name = stem;
      for (int i = 1; taken.putIfAbsent(comparable(name), entry) != null; i++) {
        name = legal(numbered(stem, i));
      }
      valid.add(entry.withName(name));
      round.work.files.addEntry(Kind.MOVED, number, entry.nameBytes(), "now " + new Name(name));
    }
    return valid;
  }

  /** The name with a tilde and a number, cut to fit. */
  static byte[] numbered(byte[] stem, int number) {
    byte[] suffix = ("~" + number).getBytes(StandardCharsets.US_ASCII);
    int length = Math.min(stem.length, LONGEST_NAME - suffix.length);
    byte[] name = Arrays.copyOf(stem, length + suffix.length);
    System.arraycopy(suffix, 0, name, length, suffix.length);
    return name;
  }

  private byte[] legal(byte[] name) {
    long flags = round.layout.superblock().get(Superblock.Field.ENCODING_FLAGS);
    boolean asciiOnly =
        folded != null
            && (flags & FoldedName.STRICT) != 0
            && !folded.fold(ByteBuffer.wrap(name), 0, name.length);
    byte[] legal = name.clone();
    for (int i = 0; i < legal.length; i++) {
      if (Names.isForbidden(legal[i]) || (asciiOnly && legal[i] < 0)) {
        legal[i] = '_';
      }
    }
    return legal;
  }

  private ByteBuffer comparable(byte[] name) {
    if (folded == null) {
      return ByteBuffer.wrap(name);
    }
    folded.fold(ByteBuffer.wrap(name), 0, name.length);
    return ByteBuffer.wrap(Views.bytes(folded.buffer(), 0, folded.length()));
  }

  /**
   * Gives up the blocks that another file may share, since writing would reach that file too. Then
   * renumbers the rest from zero, so that filling a hole needs no free block.
   */
  private void chooseBlocks() {
    List<Run> own = new ArrayList<>();
    long end = 0;
    for (Run run : file.runs()) {
      if (!round.isContested(run.start(), run.length())) {
        boolean clustered = round.layout.clusterShift() > 0;
        own.add(new Run(clustered ? run.logical() : end, run.start(), run.length(), false));
        end += run.length();
      }
    }
    if (!own.equals(file.runs())) {
      file.setRuns(own, file.treeBlocks());
    }
  }
}
