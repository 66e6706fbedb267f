package pfsck.check.locate;

import java.io.IOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;
import pfsck.base.collect.Bitmap;
import pfsck.check.state.InodeStates;
import pfsck.check.state.NamedEntry;
import pfsck.check.state.SharedState;
import pfsck.check.totals.DirectoryTree;
import pfsck.ext4.format.FileType;
import pfsck.ext4.format.Inode;
import pfsck.ext4.problem.Finding;
import pfsck.ext4.problem.Name;
import pfsck.ext4.problem.Severity;

/**
 * Gives findings their paths. A file's name may be in any directory, but a directory's is in its
 * parent, so only those are read for it. Notes get a path only where one is at hand.
 */
public final class FindingPaths {
  /** A path deeper than this begins at the directory that is this far up. */
  private static final int MAX_DEPTH = 256;

  private final SharedState shared;
  private final Map<Long, NamedEntry> names = new ConcurrentHashMap<>();
  private final Bitmap files;

  public FindingPaths(SharedState shared) {
    this.shared = shared;
    this.files = new Bitmap(shared.inodes().size());
  }

  /** Marks the files whose names are wanted, here and in {@code targets}. */
  public void wantFiles(List<Finding> findings, Bitmap targets) {
    for (Finding finding : findings) {
      long inode = finding.inode();
      if (isWanted(finding)
          && !shared.directories().get(inode)
          && shared.states().claimed(inode) != 0) {
        files.set(inode);
        targets.set(inode);
      }
    }
  }

  private boolean isWanted(Finding finding) {
    return finding.problem().severity() != Severity.NOTE && isInode(finding.inode());
  }

  private boolean isInode(long number) {
    return number > 0 && number < shared.inodes().size();
  }

  /** Keeps an entry if it names a wanted file. Any worker may call this. */
  public void offerFile(NamedEntry entry) {
    if (files.get(entry.target())) {
      names.merge(entry.target(), entry, NamedEntry::first);
    }
  }

  public List<Finding> locate(List<Finding> findings, DirectoryTree tree, EntrySearch look)
      throws IOException {
    Bitmap wanted = new Bitmap(shared.inodes().size());
    Bitmap holders = new Bitmap(shared.inodes().size());
    for (Finding finding : findings) {
      NamedEntry name = names.get(finding.inode());
      long at = !isWanted(finding) ? 0 : name == null ? finding.inode() : name.directory();
      for (; tree.parentOf(at) != 0 && !wanted.get(at); at = tree.parentOf(at)) {
        wanted.set(at);
        holders.set(tree.parentOf(at));
      }
    }
    look.find(
        holders,
        wanted,
        (worker, entry, type) -> {
          if (entry.directory() == tree.parentOf(entry.target())) {
            names.merge(entry.target(), entry, NamedEntry::first);
          }
        });
    List<Finding> located = new ArrayList<>(findings.size());
    for (Finding finding : findings) {
      Name path = isInode(finding.inode()) ? pathOf(finding.inode()) : null;
      located.add(path == null ? finding : finding.at(path));
    }
    return located;
  }

  /** A path that does not reach the root begins with its top directory's number in brackets. */
  private @Nullable Name pathOf(long inode) {
    Deque<Name> parts = new ArrayDeque<>();
    Set<Long> seen = new HashSet<>();
    long at = inode;
    for (NamedEntry entry = names.get(at);
        entry != null && parts.size() < MAX_DEPTH && seen.add(at);
        entry = names.get(at)) {
      parts.push(entry.name());
      at = entry.directory();
    }
    boolean rooted =
        at == Inode.ROOT && InodeStates.type(shared.states().found(at)) == FileType.DIRECTORY;
    if (parts.isEmpty() && !rooted) {
      return null;
    }
    Name path = Name.of(rooted ? "/" : "<" + at + ">");
    for (Name part : parts) {
      path = path.resolve(part);
    }
    return path;
  }
}
