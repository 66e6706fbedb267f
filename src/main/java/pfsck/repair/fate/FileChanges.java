package pfsck.repair.fate;

import it.unimi.dsi.fastutil.longs.LongAVLTreeSet;
import it.unimi.dsi.fastutil.longs.LongOpenHashSet;
import it.unimi.dsi.fastutil.longs.LongSet;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import pfsck.base.cancel.Cancellation;
import pfsck.check.CheckResult;
import pfsck.ext4.edit.Editor;
import pfsck.ext4.problem.Finding;
import pfsck.ext4.problem.Name;
import pfsck.ext4.problem.Value;

/** What a repair has done to files, for its summary. */
public final class FileChanges {
  /** What became of a file, the gravest first. */
  public enum Kind {
    /** The file, or a name, or a part of its data or attributes, is gone. */
    LOST,
    /** The file is there, but its contents may not be what was last written to it. */
    DOUBTFUL,
    /** The file has another name than it had. */
    MOVED,
    /** Only its metadata was corrected. */
    CHANGED
  }

  /**
   * One line of the summary. Both texts are printable.
   *
   * @param inode 0 where the line is about a name alone
   * @param paths where the file is now, or where a lost name was; empty if that is not known
   */
  public record Change(Kind kind, String file, String detail, long inode, List<Name> paths) {}

  /** A file, or with {@code name} an entry in it. */
  private record Key(Kind kind, long inode, @Nullable Name name) {}

  private final Map<Long, Name> paths = new HashMap<>();
  private final Map<Key, Set<String>> details = new HashMap<>();
  private final LongSet dropped = new LongAVLTreeSet();
  private final LongSet touched = new LongAVLTreeSet();
  private final Map<Long, String> duplicates = new HashMap<>();

  /** Keeps the first path that a check gives, which is where the user knows the file to be. */
  public void learnPath(Finding finding) {
    Name path = finding.path();
    if (path != null && finding.name() != null && finding.isOfEntry()) {
      int length = path.bytes().length - finding.name().bytes().length - 1;
      path = new Name(Arrays.copyOf(path.bytes(), Math.max(1, length)));
    }
    if (path != null) {
      paths.merge(finding.inode(), path, (old, now) -> isRooted(old) ? old : now);
    }
  }

  /** Learns a path from an entry, if its directory's is known. */
  public void learnPath(long inode, long directory, Name name) {
    noteHolder(directory);
    Name path = paths.get(directory);
    if (path != null) {
      paths.putIfAbsent(inode, path.resolve(name));
    }
  }

  /** Records a directory that got a name, as a likely place to find a listed file. */
  public void noteHolder(long directory) {
    touched.add(directory);
  }

  /** Learns the path of the inode that a finding's entry names. */
  public void learnPathOfTarget(Finding finding) {
    Name name = finding.name();
    if (name != null && finding.isOfEntry() && finding.has(Value.TARGET)) {
      learnPath(finding.get(Value.TARGET), finding.inode(), name);
    }
  }

  private static boolean isRooted(@Nullable Name path) {
    return path != null && path.bytes()[0] == '/';
  }

  public void add(Kind kind, long inode, String detail) {
    add(new Key(kind, inode, null), detail);
  }

  public void addEntry(Kind kind, long directory, byte[] name, String detail) {
    add(new Key(kind, directory, new Name(name)), detail);
  }

  private void add(Key key, String detail) {
    details.computeIfAbsent(key, unused -> new LinkedHashSet<>()).add(detail);
  }

  /** Records that an inode was cleared, or that a name for it was removed. */
  public void noteDropped(long inode) {
    dropped.add(inode);
  }

  /** Records that an inode was cleared because it was a copy of another, and so no file. */
  public void noteDuplicate(long inode, String why) {
    duplicates.put(inode, why);
  }

  /** Why the names of an inode that is not in use lead nowhere. */
  public String whyGone(long inode) {
    return duplicates.getOrDefault(inode, "the name led to no file");
  }

  long[] dropped() {
    return dropped.toLongArray();
  }

  LongSet duplicates() {
    return new LongOpenHashSet(duplicates.keySet());
  }

  @Nullable Name pathOf(long inode) {
    return paths.get(inode);
  }

  /**
   * The summary. A file that is listed for a graver reason is not listed as changed too.
   *
   * @param reader reads the repaired file system, and {@code survey} is its check
   */
  public List<Change> list(Editor reader, CheckResult survey, Cancellation cancellation)
      throws IOException {
    List<Key> keys = details.keySet().stream().filter(key -> !isOutranked(key)).toList();
    LongSet wanted = new LongOpenHashSet();
    for (Key key : keys) {
      if (survey.hasCounts() && needsSearch(key, survey)) {
        wanted.add(key.inode);
      }
    }
    details.keySet().forEach(key -> touched.add(key.inode));
    Map<Long, List<Name>> found =
        wanted.isEmpty()
            ? Map.of()
            : new FinalPaths(wanted, reader, survey, cancellation).find(touched);
    List<Change> all = new ArrayList<>();
    for (Key key : keys) {
      all.add(change(key, found.getOrDefault(key.inode, List.of())));
    }
    all.sort(Comparator.comparing(Change::kind).thenComparing(Change::file));
    return all;
  }

  private boolean isOutranked(Key key) {
    List<Kind> graver =
        switch (key.kind) {
          case LOST, MOVED -> List.of();
          case DOUBTFUL -> List.of(Kind.LOST);
          case CHANGED -> List.of(Kind.LOST, Kind.DOUBTFUL, Kind.MOVED);
        };
    return graver.stream()
        .anyMatch(kind -> details.containsKey(new Key(kind, key.inode, key.name)));
  }

  /** The search may read every directory, so a mere change of counts is not worth it. */
  private boolean needsSearch(Key key, CheckResult survey) {
    if (key.inode >= survey.inodesInUse().size() || survey.references(key.inode) == 0) {
      return false;
    }
    boolean linked = !survey.directories().get(key.inode) && survey.references(key.inode) > 1;
    return key.kind != Kind.CHANGED
        && (!isRooted(paths.get(key.inode))
            || linked
            || details.containsKey(new Key(Kind.MOVED, key.inode, null)));
  }

  private Change change(Key key, List<Name> found) {
    String detail = String.join(", ", details.getOrDefault(key, Set.of()));
    Name known = paths.get(key.inode);
    List<Name> now = found.isEmpty() && known != null && isRooted(known) ? List.of(known) : found;
    boolean moved = key.kind == Kind.MOVED && key.name == null;
    Name shown = isRooted(known) || moved || now.isEmpty() ? known : now.get(0);
    Name name = key.name;
    if (name == null) {
      String file = shown == null ? "inode " + key.inode : shown + " (inode " + key.inode + ")";
      return new Change(key.kind, file, detail, key.inode, now);
    }
    Name path = (shown == null ? Name.of("<" + key.inode + ">") : shown).resolve(name);
    return new Change(
        key.kind, path.toString(), detail, 0, isRooted(path) ? List.of(path) : List.of());
  }
}
