package pfsck.repair.plan;

import static pfsck.ext4.problem.DirectoryProblem.DIRECTORY_LOOP;

import it.unimi.dsi.fastutil.longs.Long2LongAVLTreeMap;
import it.unimi.dsi.fastutil.longs.Long2LongMap;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import pfsck.ext4.edit.Directory;
import pfsck.ext4.edit.EditedFile;
import pfsck.ext4.edit.Editor;
import pfsck.ext4.edit.NewEntry;
import pfsck.ext4.edit.NoSpaceException;
import pfsck.ext4.format.Feature;
import pfsck.ext4.format.FileType;
import pfsck.ext4.format.Inode;
import pfsck.ext4.problem.Finding;
import pfsck.ext4.problem.Name;
import pfsck.ext4.problem.Value;
import pfsck.repair.fate.FileChanges.Kind;
import pfsck.repair.names.OldNames.OldName;

/**
 * Connects lost files and directories, and sets link counts. It keeps track of the references that
 * it adds and removes, so the counts come out right without another check.
 */
final class Links {
  private static final byte[] LOST_AND_FOUND = "lost+found".getBytes(StandardCharsets.US_ASCII);
  private static final int OWNER_ONLY = 0700;

  private final Round round;
  private final Editor editor;
  private final List<Long> lost = new ArrayList<>();

  /** The inodes whose count is to be set, and how their references have changed. */
  private final Long2LongAVLTreeMap changes = new Long2LongAVLTreeMap();

  private boolean homeWanted;

  Links(Round round) {
    this.round = round;
    this.editor = round.editor;
  }

  void recount(long number) {
    changes.addTo(number, 0);
  }

  void wantLostAndFound() {
    homeWanted = true;
  }

  void reconnect(long number, List<Finding> findings) throws IOException {
    for (Finding finding : findings) {
      if (finding.problem() == DIRECTORY_LOOP) {
        Directory holder = open(finding.get(Value.TARGET));
        holder.entries().removeIf(entry -> entry.inode() == number);
        holder.save();
        changes.addTo(number, -1);
      }
    }
    lost.add(number);
  }

  void addReference(long number) {
    changes.addTo(number, 1);
  }

  void setParent(long number, long parent) throws IOException {
    Directory directory = open(number);
    changes.addTo(directory.parent(), -1);
    changes.addTo(parent, 1);
    directory.setParent(parent);
    directory.save();
  }

  private Directory open(long number) throws IOException {
    return Directory.read(editor, editor.open(number));
  }

  /** Writes lost+found once for all its new names, and then the counts. */
  void finish() throws IOException {

    if (homeWanted || !lost.isEmpty()) {
      try {
        adopt(lostAndFound(), "/lost+found/");
      } catch (NoSpaceException e) {
        adopt(Inode.ROOT, "/");
      }
    }
    for (Long2LongMap.Entry entry : changes.long2LongEntrySet()) {
      setLinks(entry.getLongKey(), entry.getLongValue());
    }
  }

  private void adopt(long home, String path) throws IOException {
    if (lost.isEmpty()) {
      return;
    }
    Directory directory = open(home);
    Set<ByteBuffer> taken = directory.names();
    List<NewEntry> added = new ArrayList<>();
    for (long number : lost) {
      byte[] stem = nameOfLost(number);
      added.add(NewEntry.of(unique(stem, taken), number, round.fs.readInode(number).type()));
    }
    directory.entries().addAll(added);
    round.work.files.noteHolder(home);
    directory.save();
    for (NewEntry entry : added) {
      Inode inode = round.fs.readInode(entry.inode());
      if (inode.has(Inode.ATTRIBUTE_VALUE)) {
        inode.setFlags(inode.flags() & ~Inode.ATTRIBUTE_VALUE);
        editor.writeInode(entry.inode(), inode);
      } else if (entry.type() == FileType.DIRECTORY) {
        setParent(entry.inode(), entry.inode() == home ? Inode.ROOT : home);
      }
      addReference(entry.inode());
      round.work.files.add(Kind.MOVED, entry.inode(), "now " + path + new Name(entry.nameBytes()));
    }
  }

  /** The inode's number, and beside it an old name if one is known. */
  private byte[] nameOfLost(long number) {
    List<OldName> known = round.work.oldNames.of(number);
    byte[] prefix =
        ("#" + number + (known.isEmpty() ? "" : "-")).getBytes(StandardCharsets.US_ASCII);
    byte[] old = known.isEmpty() ? new byte[0] : known.get(0).name().bytes();
    byte[] name =
        Arrays.copyOf(prefix, Math.min(DirectoryFix.LONGEST_NAME, prefix.length + old.length));
    System.arraycopy(old, 0, name, prefix.length, name.length - prefix.length);
    return name;
  }

  private static byte[] unique(byte[] stem, Set<ByteBuffer> taken) {
    byte[] name = stem;
    for (int i = 1; !taken.add(ByteBuffer.wrap(name)); i++) {
      name = DirectoryFix.numbered(stem, i);
    }
    return name;
  }

  /** Finds it or makes it. Something else of that name is renamed. */
  private long lostAndFound() throws IOException {
    Directory root = open(Inode.ROOT);
    Optional<NewEntry> old = root.find(LOST_AND_FOUND);
    if (old.isPresent() && round.isLive(old.get().inode())) {
      Inode inode = round.fs.readInode(old.get().inode());
      if (inode.type() == FileType.DIRECTORY && !inode.has(Inode.ENCRYPTED)) {
        return old.get().inode();
      }
    }
    byte[] aside = LOST_AND_FOUND;
    if (old.isPresent()) {
      aside = unique(LOST_AND_FOUND, root.names());
      root.entries().set(root.entries().indexOf(old.get()), old.get().withName(aside));
    }
    long number = editor.space().findFreeInode();
    int mode = FileType.toMode(FileType.DIRECTORY) | OWNER_ONLY;
    EditedFile file = editor.create(number, mode, round.work.now);
    try {
      file.allocate(0);
      root.entries().add(NewEntry.of(LOST_AND_FOUND, number, FileType.DIRECTORY));
      root.save();
    } catch (NoSpaceException e) {
      file.release(round.deletionTime());
      throw e;
    }
    file.inode().setLinks(2);
    Directory.empty(editor, file, Inode.ROOT).save();
    changes.addTo(number, 2);
    changes.addTo(Inode.ROOT, 1);
    if (old.isPresent()) {
      round.work.files.addEntry(Kind.MOVED, Inode.ROOT, LOST_AND_FOUND, "now " + new Name(aside));
    }
    return number;
  }

  private void setLinks(long number, long change) throws IOException {
    if (!(number == Inode.ROOT || round.system.mayBeNamed(number)) || !round.isLive(number)) {
      return;
    }
    Inode inode = round.fs.readInode(number);
    long links = inode.has(Inode.ATTRIBUTE_VALUE) ? 1 : round.survey.references(number) + change;
    if (links > Inode.MAX_LINKS && inode.type() == FileType.DIRECTORY) {
      round.enable(Feature.DIR_NLINK);
      links = 1;
    }
    // A count of zero would delete a file that the next check is to find a name for.
    inode.setLinks((int) Math.max(1, Math.min(links, Character.MAX_VALUE)));
    editor.writeInode(number, inode);
  }
}
