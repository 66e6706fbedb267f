package pfsck.testing;

import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.atomic.AtomicInteger;

/** Temporary files that are removed when the JVM exits. Thread-safe. */
public final class Scratch {
  private static final Path ROOT = createRoot();
  private static final AtomicInteger NEXT = new AtomicInteger();

  private Scratch() {}

  /** A fresh path at which nothing exists yet. */
  public static Path path(String suffix) {
    return ROOT.resolve(NEXT.incrementAndGet() + suffix);
  }

  /** A new file with this content. */
  public static Path file(byte[] content) {
    try {
      return Files.write(path(".tmp"), content);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  public static void delete(Path file) {
    try {
      Files.deleteIfExists(file);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static Path createRoot() {
    try {
      Path root = Files.createTempDirectory("pfsck-test-");
      Runtime.getRuntime().addShutdownHook(new Thread(() -> deleteTree(root.toFile())));
      return root;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static void deleteTree(File file) {
    File[] children = Files.isSymbolicLink(file.toPath()) ? null : file.listFiles();
    if (children != null) {
      for (File child : children) {
        deleteTree(child);
      }
    }
    file.delete();
  }
}
