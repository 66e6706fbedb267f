package pfsck.repair.plan;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import pfsck.ext4.problem.Finding;
import pfsck.ext4.problem.Name;

/** What a repair has done to files, for its summary. */
public final class FileChanges {
  /** What became of a file, the gravest first. */
  public enum Kind {
    /** The file, or a name, or a part of its data or attributes, is gone. */
    LOST,
    MOVED,
    CHANGED
  }

  /** One line of the summary. Both texts are printable. */
  public record Change(Kind kind, String file, String detail) {}

  /** A file, or with {@code name} an entry in it. */
  private record Key(Kind kind, long inode, String name) {}

  private final Map<Long, Name> paths = new HashMap<>();
  private final Map<Key, Set<String>> details = new HashMap<>();

  /** Keeps the first path that a check gives, which is where the user knows the file to be. */
  void learnPath(Finding finding) {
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
  void learnPath(long inode, long directory, Name name) {
    Name path = paths.get(directory);
    if (path != null) {
      paths.putIfAbsent(inode, path.resolve(name));
    }
  }

  private static boolean isRooted(Name path) {
    return path.bytes()[0] == '/';
  }

  void add(Kind kind, long inode, String detail) {
    add(new Key(kind, inode, ""), detail);
  }

  void addEntry(Kind kind, long directory, byte[] name, String detail) {
    add(new Key(kind, directory, new Name(name).toString()), detail);
  }

  private void add(Key key, String detail) {
    details.computeIfAbsent(key, unused -> new LinkedHashSet<>()).add(detail);
  }

  /** A file that is listed as lost or moved is not listed as changed too. */
  List<Change> list() {
    List<Change> all = new ArrayList<>();
    details.forEach(
        (key, what) -> {
          if (key.kind != Kind.CHANGED
              || !(details.containsKey(new Key(Kind.LOST, key.inode, key.name))
                  || details.containsKey(new Key(Kind.MOVED, key.inode, key.name)))) {
            all.add(new Change(key.kind, subject(key), String.join(", ", what)));
          }
        });
    all.sort(Comparator.comparing(Change::kind).thenComparing(Change::file));
    return all;
  }

  private String subject(Key key) {
    Name known = paths.get(key.inode);
    if (key.name.isEmpty()) {
      return known == null ? "inode " + key.inode : known + " (inode " + key.inode + ")";
    }
    String directory = known == null ? "<" + key.inode + ">" : known.toString();
    return directory + (directory.equals("/") ? "" : "/") + key.name;
  }
}
