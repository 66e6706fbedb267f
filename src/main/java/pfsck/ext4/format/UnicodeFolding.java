package pfsck.ext4.format;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.text.Normalizer;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;

/**
 * Case folding as of Unicode 12.1, whatever version the JDK knows: full folding and canonical
 * decomposition, with ignorable characters dropped. The table is loaded only for a name that needs
 * it. The JDK does the decomposing, which Unicode never changes for a character once it exists.
 */
final class UnicodeFolding {
  static final String TABLE = "unicode-12.1.txt";

  private static final BitSet ASSIGNED = new BitSet();
  private static final BitSet IGNORABLE = new BitSet();
  private static final Map<Integer, String> FOLDED = new HashMap<>();

  static {
    try (InputStream table =
        Objects.requireNonNull(UnicodeFolding.class.getResourceAsStream(TABLE))) {
      new String(table.readAllBytes(), StandardCharsets.US_ASCII)
          .lines()
          .forEach(UnicodeFolding::learn);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private UnicodeFolding() {}

  private static void learn(String line) {
    if (line.startsWith("#")) {
      return;
    }
    String[] words = line.split(" ", -1);
    int[] points = new int[words.length - 1];
    Arrays.setAll(points, i -> Integer.parseInt(words[i + 1], 16));
    switch (words[0]) {
      case "assigned" -> ASSIGNED.set(points[0], points[1] + 1);
      case "ignorable" -> IGNORABLE.set(points[0], points[1] + 1);
      default -> FOLDED.put(points[0], new String(points, 1, points.length - 1));
    }
  }

  static String fold(CharSequence name) {
    StringBuilder out = new StringBuilder();
    StringBuilder run = new StringBuilder();
    for (int point : name.codePoints().toArray()) {
      boolean ignorable = IGNORABLE.get(point);
      if (!ignorable && ASSIGNED.get(point)) {
        for (int part : decompose(Character.toString(point)).codePoints().toArray()) {
          run.append(FOLDED.getOrDefault(part, Character.toString(part)));
        }
        continue;
      }
      // Combining marks are not reordered across a dropped character or one from a later version.
      out.append(decompose(run));
      run.setLength(0);
      if (!ignorable) {
        out.appendCodePoint(point);
      }
    }
    return out.append(decompose(run)).toString();
  }

  private static String decompose(CharSequence text) {
    return Normalizer.normalize(text, Normalizer.Form.NFD);
  }
}
