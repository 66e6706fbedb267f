package pfsck.disasters;

import java.io.IOException;
import java.io.RandomAccessFile;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import pfsck.testing.Image;
import pfsck.testing.Scratch;
import pfsck.testing.Script;
import pfsck.testing.Tool;

/** Seeded changes to a tree of files, made by debugfs or, on a loop mount, by the kernel. */
final class Workload {
  private static final int PIECE = 4096;

  private enum Verb {
    DIRECTORY,
    FILE,
    SYMLINK,
    REMOVE
  }

  private record Step(Verb verb, String path, byte[] content) {}

  private final Random random;
  private final List<Step> steps = new ArrayList<>();
  private final List<String> directories;
  private final List<String> files;

  /** Starts from an empty file system, or with {@code earlier} from where that left it. */
  Workload(Random random, Workload earlier) {
    this.random = random;
    directories = new ArrayList<>(earlier == null ? List.of() : earlier.directories);
    files = new ArrayList<>(earlier == null ? List.of() : earlier.files);
  }

  Workload remove(int count) {
    for (int i = 0; i < count; i++) {
      steps.add(new Step(Verb.REMOVE, files.remove(random.nextInt(files.size())), new byte[0]));
    }
    return this;
  }

  /** Adds a directory for each twelve files. Two directories get a third of all files. */
  Workload add(String tag, int count) {
    for (int i = 0; i < count; i++) {
      if (i % 12 == 0) {
        String parent = directories.size() < 4 ? "" : anyDirectory();
        directories.add(parent + "/" + tag + "-dir" + i);
        steps.add(new Step(Verb.DIRECTORY, directories.get(directories.size() - 1), new byte[0]));
      }
      boolean crowded = random.nextInt(3) == 0 && directories.size() > 2;
      String folder = crowded ? directories.get(random.nextInt(2)) : anyDirectory();
      String path = folder + "/" + tag + i + "-" + "n".repeat(random.nextInt(20));
      boolean link = random.nextInt(25) == 0;
      String target = tag + i + "/more".repeat(random.nextBoolean() ? 0 : 20);
      steps.add(
          new Step(link ? Verb.SYMLINK : Verb.FILE, path, link ? target.getBytes() : content()));
      files.add(path);
    }
    return this;
  }

  private String anyDirectory() {
    return directories.get(random.nextInt(directories.size()));
  }

  /** One file in thirty has so many holes that its map needs a block. */
  private byte[] content() {
    boolean sparse = random.nextInt(30) == 0;
    int size = 16 + (int) Math.min(60_000, Math.exp(7 + 2 * random.nextGaussian()));
    byte[] bytes = new byte[sparse ? 13 * PIECE : size];
    random.nextBytes(bytes);
    for (int at = PIECE; sparse && at < bytes.length; at += 2 * PIECE) {
      Arrays.fill(bytes, at, at + PIECE, (byte) 0);
    }
    return bytes;
  }

  void applyWithDebugfs(Image image) {
    Script script = new Script();
    for (Step step : steps) {
      String path = step.path.substring(1);
      switch (step.verb) {
        case DIRECTORY -> script.directory(path);
        case FILE -> script.file(path, step.content);
        case SYMLINK -> script.symlink(path, new String(step.content));
        case REMOVE -> script.add("rm %s", path);
      }
    }
    image.debugfs(script);
  }

  /** Needs root. */
  void applyMounted(Image image) {
    Path point = Scratch.path(".mount");
    try {
      Files.createDirectory(point);
      Tool.run("mount", "-o", "loop", image.path().toString(), point.toString()).orThrow();
      try {
        for (Step step : steps) {
          apply(step, Path.of(point + step.path));
        }
      } finally {
        Tool.run("umount", point.toString()).orThrow();
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static void apply(Step step, Path path) throws IOException {
    switch (step.verb) {
      case DIRECTORY -> Files.createDirectory(path);
      case SYMLINK -> Files.createSymbolicLink(path, Path.of(new String(step.content)));
      case REMOVE -> Files.delete(path);
      case FILE -> {
        try (RandomAccessFile file = new RandomAccessFile(path.toFile(), "rw")) {
          for (int at = 0; at < step.content.length; at += PIECE) {
            int length = Math.min(PIECE, step.content.length - at);
            if (!Arrays.equals(step.content, at, at + length, new byte[length], 0, length)) {
              file.seek(at);
              file.write(step.content, at, length);
            }
          }
        }
      }
    }
  }
}
