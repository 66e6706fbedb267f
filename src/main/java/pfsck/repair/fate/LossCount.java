package pfsck.repair.fate;

import java.io.IOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import pfsck.base.cancel.Cancellation;
import pfsck.base.collect.Bitmap;
import pfsck.check.CheckResult;
import pfsck.ext4.edit.Directory;
import pfsck.ext4.edit.Editor;
import pfsck.ext4.edit.NewEntry;
import pfsck.ext4.format.FileSystem;
import pfsck.ext4.format.FileType;
import pfsck.ext4.format.Inode;
import pfsck.ext4.format.InodeLooks;
import pfsck.ext4.format.Layout;
import pfsck.ext4.format.SystemInodes;
import pfsck.ext4.problem.Name;

/**
 * Counts the files that look whole on the device and are gone after a plan. When that is most of
 * them, the repair has more likely misread the file system than found it so.
 *
 * <p>It starts from the inodes that the repair cleared or took a name from, and follows the entries
 * of the directories among them. It does not search the tables, whose unused parts may hold the
 * whole inodes of an earlier file system.
 */
public final class LossCount {
  /** A nearly empty file system may lose most of its files to one ordinary fault. */
  private static final int FEWEST = 10;

  private static final int EXAMPLES = 5;

  private record Suspect(long number, @Nullable Name path) {}

  private final Editor before;
  private final FileSystem after;
  private final CheckResult survey;
  private final SystemInodes system;
  private final Bitmap seen;
  private final Deque<Suspect> waiting = new ArrayDeque<>();
  private final List<String> examples = new ArrayList<>();
  private long dropped;

  /**
   * Prepares a count.
   *
   * @param before reads the device as it is, with the places that the plan ended with
   * @param after the file system as the plan leaves it, and {@code survey} its check
   */
  public LossCount(Editor before, FileSystem after, CheckResult survey) {
    this.before = before;
    this.after = after;
    this.survey = survey;
    this.system = new SystemInodes(after.layout());
    this.seen = new Bitmap(after.layout().inodes() + 1);
  }

  /** The loss, if it is most of the files. */
  public Optional<MassLoss> run(FileChanges changes, Cancellation cancellation) throws IOException {
    changes.duplicates().forEach((long number) -> seen.set(number));
    if (after.hasInode(Inode.ROOT)) {
      seen.set(Inode.ROOT);
      follow(Inode.ROOT, Name.of("/"));
    }
    visitAll(cancellation);
    for (long number : changes.dropped()) {
      waiting.add(new Suspect(number, changes.pathOf(number)));
      visitAll(cancellation);
    }
    Layout layout = after.layout();
    long kept = survey.inodesInUse().count(layout.firstInode(), layout.inodes() + 1);
    return dropped >= FEWEST && dropped > kept
        ? Optional.of(new MassLoss(dropped, dropped + kept, List.copyOf(examples)))
        : Optional.empty();
  }

  private void visitAll(Cancellation cancellation) throws IOException {
    while (!waiting.isEmpty()) {
      cancellation.check();
      Suspect suspect = waiting.remove();
      long number = suspect.number;
      if (!after.hasInode(number) || seen.get(number)) {
        continue;
      }
      seen.set(number);
      if (isGone(number) && InodeLooks.isFile(before.fs().readInode(number))) {
        dropped++;
        if (examples.size() < EXAMPLES) {
          examples.add(suspect.path == null ? "inode " + number : suspect.path.toString());
        }
        follow(number, suspect.path);
      }
    }
  }

  /** An inode that the journal or the orphan list deleted has a deletion time, and is no loss. */
  private boolean isGone(long number) throws IOException {
    boolean named = survey.inodesInUse().get(number) && system.mayBeNamed(number);
    return !named && !system.holdsFile(number) && after.readInode(number).deletionTime() == 0;
  }

  private void follow(long number, @Nullable Name path) throws IOException {
    Inode inode = before.fs().readInode(number);
    if (inode.type() == FileType.DIRECTORY && InodeLooks.isFile(inode)) {
      for (NewEntry entry : Directory.read(before, before.open(number)).entries()) {
        Name name = new Name(entry.nameBytes());
        waiting.add(new Suspect(entry.inode(), path == null ? null : path.resolve(name)));
      }
    }
  }
}
