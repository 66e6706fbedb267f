package pfsck.differential;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.List;
import java.util.function.Supplier;
import java.util.zip.CRC32;
import pfsck.testing.E2fsck;
import pfsck.testing.Image;
import pfsck.testing.Script;
import pfsck.testing.Tool;

/** A healthy, well-filled file system. It is built on first use, and kept under {@code target}. */
public final class Base {
  private static final Path CACHE =
      Path.of(System.getProperty("basedir", "."), "target", "differential", fingerprint());

  private final String name;
  private final Supplier<Image> recipe;
  private Image working;
  private Survey survey;

  Base(String name, Supplier<Image> recipe) {
    this.name = name;
    this.recipe = recipe;
  }

  public String name() {
    return name;
  }

  /** A private copy. */
  public synchronized Image image() {
    Path file = CACHE.resolve(name + ".img");
    if (!Files.exists(file)) {
      build(file);
    }
    return Image.copyOf(file);
  }

  public synchronized Survey survey() {
    if (survey == null) {
      survey = Survey.of(working());
    }
    return survey;
  }

  /** Starts damage to a copy that all callers share, one at a time. The caller must undo it. */
  public Damage borrow() {
    return Damage.to(working(), survey());
  }

  synchronized Image working() {
    if (working == null) {
      working = image();
    }
    return working;
  }

  @Override
  public String toString() {
    return name;
  }

  private void build(Path file) {
    try (Image image = recipe.get()) {
      E2fsck e2fsck = E2fsck.judge(image);
      if (!e2fsck.isClean()) {
        throw new IllegalStateException("the base " + name + " is not healthy: " + e2fsck);
      }
      Path partial = Files.createTempFile(Files.createDirectories(CACHE), name, ".part");
      image.saveAs(partial);
      Files.move(partial, file, StandardCopyOption.ATOMIC_MOVE);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Changes whenever the recipes or e2fsprogs do. */
  private static String fingerprint() {
    CRC32 crc = new CRC32();
    Tool.run("mke2fs", "-V").err().chars().forEach(crc::update);
    for (Class<?> source :
        List.of(Bases.class, Population.class, Specialities.class, Script.class, Tool.class)) {
      try (InputStream in = source.getResourceAsStream(source.getSimpleName() + ".class")) {
        crc.update(in.readAllBytes());
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }
    return Long.toHexString(crc.getValue());
  }
}
