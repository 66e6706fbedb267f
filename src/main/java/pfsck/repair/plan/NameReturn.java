package pfsck.repair.plan;

import it.unimi.dsi.fastutil.longs.Long2LongAVLTreeMap;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import pfsck.ext4.edit.Directory;
import pfsck.ext4.edit.NewEntry;
import pfsck.ext4.edit.NoSpaceException;
import pfsck.ext4.format.Inode;
import pfsck.repair.fate.FileChanges.Kind;
import pfsck.repair.names.OldNames;
import pfsck.repair.names.OldNames.OldName;

/** Puts old names back into their directories, writing each directory once for all its names. */
final class NameReturn {
  private record Return(long inode, OldName old) {}

  private final Round round;
  private final Links links;
  private final OldNames oldNames;

  /** The inodes that are to get old names back, and how many names each still lacks. */
  private final Long2LongAVLTreeMap lacking = new Long2LongAVLTreeMap();

  /** The names in each directory that has been asked about. */
  private final Map<Long, Set<ByteBuffer>> present = new TreeMap<>();

  NameReturn(Round round, Links links) {
    this.round = round;
    this.links = links;
    this.oldNames = round.work.oldNames;
  }

  /** Whether an inode lacks a name, and an old one is known in a directory that can take it. */
  boolean knowsPlaceOf(long number) throws IOException {
    for (OldName old : oldNames.of(number)) {
      if (canHold(old.directory(), number) && !isTaken(old)) {
        return round.remains.lacksName(number);
      }
    }
    return false;
  }

  /** Mostly by the file itself: the journal also has copies of blocks that have not changed. */
  private boolean isTaken(OldName old) throws IOException {
    Set<ByteBuffer> names = present.get(old.directory());
    if (names == null) {
      names = Directory.read(round.editor, round.editor.open(old.directory())).names();
      present.put(old.directory(), names);
    }
    return names.contains(ByteBuffer.wrap(old.name().bytes()));
  }

  private boolean canHold(long directory, long number) throws IOException {
    return directory != number
        && round.fs.hasInode(directory)
        && isDirectory(directory)
        && !round.fs.readInode(directory).has(Inode.ENCRYPTED);
  }

  private boolean isDirectory(long number) {
    return round.survey.directories().get(number);
  }

  void want(long number) throws IOException {
    long missing = round.fs.readInode(number).links() - round.survey.references(number);
    lacking.put(number, isDirectory(number) ? 1 : missing);
    links.recount(number);
  }

  /** A file whose name is taken, or finds no room, goes to lost+found after all. */
  void finish() throws IOException {
    Map<Long, List<Return>> byDirectory = new TreeMap<>();
    Set<Long> unhelped = new LinkedHashSet<>(lacking.keySet());
    for (long number : unhelped) {
      for (OldName old : oldNames.of(number)) {
        if (canHold(old.directory(), number)) {
          byDirectory
              .computeIfAbsent(old.directory(), unused -> new ArrayList<>())
              .add(new Return(number, old));
        }
      }
    }
    for (Map.Entry<Long, List<Return>> each : byDirectory.entrySet()) {
      round.work.cancellation.check();
      for (Return done : write(each.getKey(), each.getValue())) {
        record(each.getKey(), done);
        unhelped.remove(done.inode);
      }
    }
    for (long number : unhelped) {
      if (isDirectory(number) || round.survey.references(number) == 0) {
        links.reconnect(number, List.of());
      } else {
        oldNames.forget(number);
      }
    }
  }

  private List<Return> write(long home, List<Return> wanted) throws IOException {
    Directory directory = Directory.read(round.editor, round.editor.open(home));
    Set<ByteBuffer> taken = directory.names();
    List<Return> added = new ArrayList<>();
    for (Return each : wanted) {
      if (lacking.get(each.inode) > 0 && taken.add(ByteBuffer.wrap(each.old.name().bytes()))) {
        lacking.addTo(each.inode, -1);
        int type = round.survey.typeOf(each.inode);
        directory.entries().add(NewEntry.of(each.old.name().bytes(), each.inode, type));
        added.add(each);
      }
    }
    try {
      directory.save();
      return added;
    } catch (NoSpaceException e) {
      if (!round.work.shortOfSpace) {
        throw e;
      }
      return List.of();
    }
  }

  private void record(long home, Return done) throws IOException {
    links.addReference(done.inode);
    if (isDirectory(done.inode) && round.remains.dotDotOfNameless(done.inode) != home) {
      links.setParent(done.inode, home);
    }
    round.work.files.learnPath(done.inode, home, done.old.name());
    round.work.files.add(Kind.CHANGED, done.inode, "its name is from " + done.old.source());
    oldNames.forget(done.inode);
  }
}
