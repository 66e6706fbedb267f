package pfsck.repair.fate;

import it.unimi.dsi.fastutil.longs.LongSet;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import pfsck.base.cancel.Cancellation;
import pfsck.base.collect.Bitmap;
import pfsck.check.CheckResult;
import pfsck.ext4.edit.Directory;
import pfsck.ext4.edit.Editor;
import pfsck.ext4.edit.NewEntry;
import pfsck.ext4.format.Inode;
import pfsck.ext4.problem.Name;

/**
 * Finds every path of some inodes in a repaired file system. It looks under the directories that
 * the repair touched first, and walks the rest of the tree only while names are missing.
 */
final class FinalPaths {
  /** A damaged tree may have a loop, and no path that a program can open is deeper. */
  private static final int DEEPEST = 2048;

  private record Link(long directory, Name name) {}

  private final LongSet wanted;
  private final Editor reader;
  private final CheckResult survey;
  private final Cancellation cancellation;
  private final Bitmap walked;
  private final Bitmap listed;
  private final Map<Long, List<Link>> links = new HashMap<>();
  private final Map<Long, Name> namesOfDirectories = new HashMap<>();
  private long missing;

  FinalPaths(LongSet wanted, Editor reader, CheckResult survey, Cancellation cancellation) {
    this.wanted = wanted;
    this.reader = reader;
    this.survey = survey;
    this.cancellation = cancellation;
    this.walked = new Bitmap(reader.layout().inodes() + 1);
    this.listed = new Bitmap(reader.layout().inodes() + 1);
  }

  Map<Long, List<Name>> find(LongSet touched) throws IOException {
    for (long number : wanted.toLongArray()) {
      missing += isDirectory(number) ? 0 : survey.references(number);
    }
    for (long directory : touched.toLongArray()) {
      if (directory != Inode.ROOT) {
        walk(directory);
      }
    }
    walk(Inode.ROOT);
    Map<Long, List<Name>> paths = new HashMap<>();
    for (long number : wanted.toLongArray()) {
      List<Name> all = new ArrayList<>();
      Name own = isDirectory(number) ? pathOf(number) : null;
      if (own != null) {
        all.add(own);
      }
      for (Link link : links.getOrDefault(number, List.of())) {
        Name holder = pathOf(link.directory);
        if (holder != null) {
          all.add(holder.resolve(link.name));
        }
      }
      paths.put(number, all);
    }
    return paths;
  }

  private boolean isDirectory(long number) {
    return reader.fs().hasInode(number) && survey.directories().get(number);
  }

  private void walk(long top) throws IOException {
    Deque<Long> waiting = new ArrayDeque<>(List.of(top));
    while (missing > 0 && !waiting.isEmpty()) {
      long directory = waiting.remove();
      if (!isDirectory(directory) || walked.get(directory)) {
        continue;
      }
      walked.set(directory);
      for (NewEntry entry : entriesOf(directory)) {
        if (isDirectory(entry.inode())) {
          waiting.add(entry.inode());
        } else if (wanted.contains(entry.inode())) {
          links
              .computeIfAbsent(entry.inode(), unused -> new ArrayList<>())
              .add(new Link(directory, new Name(entry.nameBytes())));
          missing--;
        }
      }
    }
  }

  /** Null if the directory cannot be reached from the root. */
  private @Nullable Name pathOf(long directory) throws IOException {
    Deque<Name> parts = new ArrayDeque<>();
    for (long at = directory; at != Inode.ROOT; at = survey.parentOf(at)) {
      long parent = survey.parentOf(at);
      Name name = parent == 0 || parts.size() == DEEPEST ? null : nameIn(parent, at);
      if (name == null) {
        return null;
      }
      parts.push(name);
    }
    return parts.stream().reduce(Name.of("/"), Name::resolve);
  }

  private @Nullable Name nameIn(long parent, long directory) throws IOException {
    if (!listed.get(parent)) {
      listed.set(parent);
      for (NewEntry entry : entriesOf(parent)) {
        if (isDirectory(entry.inode()) && survey.parentOf(entry.inode()) == parent) {
          namesOfDirectories.put(entry.inode(), new Name(entry.nameBytes()));
        }
      }
    }
    return namesOfDirectories.get(directory);
  }

  private List<NewEntry> entriesOf(long directory) throws IOException {
    cancellation.check();
    return Directory.read(reader, reader.open(directory)).entries();
  }
}
