package pfsck.repair.fate;

import it.unimi.dsi.fastutil.longs.LongSet;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import pfsck.base.cancel.Cancellation;
import pfsck.base.collect.Bitmap;
import pfsck.check.CheckResult;
import pfsck.ext4.edit.Directory;
import pfsck.ext4.edit.Editor;
import pfsck.ext4.edit.NewEntry;
import pfsck.ext4.format.Inode;
import pfsck.ext4.problem.Name;

/** Finds every path of some inodes in a repaired file system, by one walk of its tree. */
final class FinalPaths {
  private record Place(long directory, Name path) {}

  private FinalPaths() {}

  static Map<Long, List<Name>> of(
      LongSet wanted, Editor reader, CheckResult survey, Cancellation cancellation)
      throws IOException {
    Map<Long, List<Name>> paths = new HashMap<>();
    paths.put((long) Inode.ROOT, List.of(Name.of("/")));
    Bitmap seen = new Bitmap(reader.layout().inodes() + 1);
    seen.set(Inode.ROOT);
    Deque<Place> waiting = new ArrayDeque<>(List.of(new Place(Inode.ROOT, Name.of("/"))));
    while (!waiting.isEmpty() && !wanted.isEmpty() && survey.directories().get(Inode.ROOT)) {
      cancellation.check();
      Place place = waiting.pop();
      for (NewEntry entry : Directory.read(reader, reader.open(place.directory)).entries()) {
        long number = entry.inode();
        if (number == Inode.ROOT || !reader.fs().hasInode(number)) {
          continue;
        }
        boolean directory = survey.directories().get(number) && !seen.get(number);
        if (directory || wanted.contains(number)) {
          Name path = place.path.resolve(new Name(entry.nameBytes()));
          if (wanted.contains(number)) {
            paths.computeIfAbsent(number, unused -> new ArrayList<>()).add(path);
          }
          if (directory) {
            seen.set(number);
            waiting.push(new Place(number, path));
          }
        }
      }
    }
    return paths;
  }
}
