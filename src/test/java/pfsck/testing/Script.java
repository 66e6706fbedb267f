package pfsck.testing;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** Commands for one run of debugfs, which fills an image far faster than a run for each file. */
public final class Script implements AutoCloseable {
  private static final int NAME_LENGTH = 200;

  private final List<String> commands = new ArrayList<>();
  private final List<Path> inputs = new ArrayList<>();

  /** Adds any command, formatted as by {@link String#format}. */
  public Script add(String format, Object... arguments) {
    commands.add(format.formatted(arguments));
    return this;
  }

  public Script file(String path, byte[] content) {
    return create(path, "write " + input(content) + " %s").add("sif %s mode 0100644", path);
  }

  /** A file of so many one-block extents, with a hole after each. */
  public Script fragmentedFile(String path, int extents, int blockSize) {
    byte[] content = new byte[(2 * extents - 1) * blockSize];
    for (int i = 0; i < extents; i++) {
      byte[] block = Image.content(path + i, blockSize);
      System.arraycopy(block, 0, content, 2 * i * blockSize, blockSize);
    }
    return file(path, content);
  }

  public Script directory(String path) {
    return add("mkdir %s", path);
  }

  /** A directory of links to one file, with long names so that few entries fill many blocks. */
  public Script crowdedDirectory(String path, int entries, int blockSize) {
    String first = path + "/" + entryName(0);
    directory(path).file(first, new byte[0]);
    // Unlike the commands that create a file, ln does not grow a full directory.
    int perBlock = (blockSize - 36) / (NAME_LENGTH + 8);
    for (int i = 1; i < entries; i++) {
      if (i % perBlock == 0) {
        add("expand_dir %s", path);
      }
      add("ln %s %s/%s", first, path, entryName(i));
    }
    return add("sif %s links_count %d", first, entries);
  }

  /** The name of an entry of a {@link #crowdedDirectory}. */
  public static String entryName(int index) {
    String number = "%05d".formatted(index);
    return number + "n".repeat(NAME_LENGTH - number.length());
  }

  public Script symlink(String path, String target) {
    return create(path, "symlink %s " + target);
  }

  /** A pipe ({@code "p"}) or a device ({@code "c 1 3"}, {@code "b 8 0"}). */
  public Script node(String path, String kind) {
    return create(path, "mknod %s " + kind);
  }

  public Script attribute(String path, String name, byte[] value) {
    return add("ea_set -f %s %s %s", input(value), path, name);
  }

  String[] commands() {
    return commands.toArray(String[]::new);
  }

  @Override
  public void close() {
    inputs.forEach(Scratch::delete);
  }

  /** Some commands take a path with slashes for a plain name, so they run inside the parent. */
  private Script create(String path, String command) {
    int slash = path.lastIndexOf('/');
    return add("cd /%s", path.substring(0, Math.max(slash, 0)))
        .add(command, path.substring(slash + 1))
        .add("cd /");
  }

  private Path input(byte[] content) {
    Path file = Scratch.file(content);
    inputs.add(file);
    return file;
  }
}
