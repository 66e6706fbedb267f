package pfsck.disasters;

import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import pfsck.testing.Image;

/**
 * The files that a repair brought back. A file is whole if it has the contents that it had in any
 * of the victim's three states.
 *
 * @param atPath whole, and at its own path
 * @param anywhere different contents that are whole, under any name
 * @param wrong at a known path with other contents
 * @param unlisted the wrong ones that the repair did not list as lost or doubtful
 */
record Score(long atPath, long anywhere, long wrong, long unlisted) {
  static final Score ZERO = new Score(0, 0, 0, 0);

  static Score of(Image image, Victim victim, Set<String> listed) {
    Map<String, Long> found = Listing.of(image).files;
    long atPath = 0;
    long wrong = 0;
    long unlisted = 0;
    for (Map.Entry<String, Long> file : found.entrySet()) {
      Long right = victim.truth.get(file.getKey());
      if (file.getValue().equals(right)) {
        atPath++;
      } else if (right != null) {
        wrong++;
        unlisted += listed.contains(file.getKey()) ? 0 : 1;
      }
    }
    Set<Long> contents = new HashSet<>(found.values());
    contents.retainAll(victim.wanted);
    return new Score(atPath, contents.size(), wrong, unlisted);
  }

  Score plus(Score other) {
    return new Score(
        atPath + other.atPath,
        anywhere + other.anywhere,
        wrong + other.wrong,
        unlisted + other.unlisted);
  }

  @Override
  public String toString() {
    return "%7d %8d %6d %8d".formatted(atPath, anywhere, wrong, unlisted);
  }
}
