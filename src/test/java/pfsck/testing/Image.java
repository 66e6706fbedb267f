package pfsck.testing;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.RandomAccessFile;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import pfsck.base.io.Caching;
import pfsck.base.io.Device;
import pfsck.base.io.FileDevice;

/**
 * A file system in a temporary file, made by the real mke2fs and the same on every run. Methods
 * change it in place and return it. The file goes at {@link #close} or when the JVM exits. Paths
 * are debugfs's: relative to the root, or {@code <12>} for an inode. Not thread-safe.
 */
public final class Image implements AutoCloseable {
  public static final long SUPERBLOCK = 1024;
  public static final String UUID = "6b3f1c52-9d47-4e08-a1b5-7c20e4d9f613";
  private static final String HASH_SEED = "1d8e5a70-42c6-4b9f-8e31-f05a6c7b2d94";
  private static final Map<String, Image> CACHE = new ConcurrentHashMap<>();

  private final Path path;

  private Image(Path path) {
    this.path = path;
  }

  /** 16 MiB of default ext4: 1 KiB blocks, two groups, 256 inodes. Options are mke2fs's. */
  public static Image ext4(String... options) {
    return mke2fs("16M", "-t ext4 -N 256 " + String.join(" ", options));
  }

  public static Image ext3(String... options) {
    return mke2fs("16M", "-t ext3 -N 256 " + String.join(" ", options));
  }

  public static Image ext2(String... options) {
    return mke2fs("16M", "-t ext2 -N 256 " + String.join(" ", options));
  }

  /** Any file system, such as {@code mke2fs("64M", "-t ext4 -b 4096 -O bigalloc")}. */
  public static Image mke2fs(String size, String options) {
    boolean readsFiles = options.contains("-d ") || options.contains("device=");
    return readsFiles
        ? format(size, options)
        : cached("mke2fs " + options + " " + size, () -> format(size, options));
  }

  /** A private copy of an image that is built only once in this JVM. */
  public static Image cached(String key, Supplier<Image> builder) {
    // Not computeIfAbsent: builders start from other cached images.
    if (!CACHE.containsKey(key)) {
      CACHE.putIfAbsent(key, builder.get());
    }
    return CACHE.get(key).copy();
  }

  /** A private, sparse copy of any file. */
  public static Image copyOf(Path file) {
    Image copy = new Image(Scratch.path(".img"));
    new Image(file).saveAs(copy.path);
    return copy;
  }

  /** A file with these bytes, which need not be a file system. */
  public static Image of(byte[] content) {
    return new Image(Scratch.file(content));
  }

  private static Image format(String size, String options) {
    Image image = new Image(Scratch.path(".img"));
    List<String> command = new ArrayList<>(List.of("mke2fs", "-q", "-F", "-U", UUID));
    // mke2fs keeps only the last -E, so ours and the caller's are joined.
    StringBuilder extended = new StringBuilder("hash_seed=" + HASH_SEED + ",root_owner=0:0");
    List<String> words = List.of(options.trim().split("\\s+"));
    for (int i = 0; i < words.size(); i++) {
      if (words.get(i).equals("-E")) {
        extended.append(',').append(words.get(++i));
      } else if (!words.get(i).isEmpty()) {
        command.add(words.get(i));
      }
    }
    command.addAll(List.of("-E", extended.toString(), image.path.toString(), size));
    Tool.run(Duration.ofMinutes(2), command).orThrow();
    return image;
  }

  public Path path() {
    return path;
  }

  public Image copy() {
    return copyOf(path);
  }

  /** Writes a sparse copy that outlives this image. */
  public void saveAs(Path file) {
    Tool.run("cp", "--sparse=always", path.toString(), file.toString()).orThrow();
  }

  /** Opens the image as the product does. */
  public Device open() throws IOException {
    return FileDevice.open(path, Caching.AUTO);
  }

  /** Adds a file of 3000 bytes. */
  public Image withFile(String name) {
    return withFile(name, 3000);
  }

  /** Adds a file that holds {@link #content}. */
  public Image withFile(String name, int size) {
    return withFile(name, content(name, size));
  }

  /** Adds a file. Blocks of zeros become holes. */
  public Image withFile(String name, byte[] content) {
    return debugfs(new Script().file(name, content));
  }

  /** Adds a file of so many one-block extents, with a hole after each. */
  public Image withFragmentedFile(String name, int extents) {
    return debugfs(new Script().fragmentedFile(name, extents, blockSize()));
  }

  public Image withDirectory(String name) {
    return debugfs(new Script().directory(name));
  }

  /**
   * Adds a directory with a hashed index. Its entries, named by {@link Script#entryName}, are links
   * to one file. With 1 KiB blocks, 20 entries make one level and 600 make two.
   */
  public Image withIndexedDirectory(String name, int entries) {
    return debugfs(new Script().crowdedDirectory(name, entries, blockSize())).indexed();
  }

  public Image withSymlink(String name, String target) {
    return debugfs(new Script().symlink(name, target));
  }

  public Image withHardLink(String existing, String name) {
    long links = number(query("stat " + existing), "Links: (\\d+)");
    return debugfs("ln " + existing + " " + name, "sif " + name + " links_count " + (links + 1));
  }

  /** Sets an extended attribute, such as {@code user.a}. A long value goes to a block. */
  public Image withAttribute(String file, String name, String value) {
    return debugfs(new Script().attribute(file, name, value.getBytes(UTF_8)));
  }

  /** Has e2fsck index every large directory, which also brings quota and counts up to date. */
  public Image indexed() {
    E2fsck run = E2fsck.run(this, "-fyD");
    if (run.status() != 0 && run.status() != 1) {
      throw new IllegalStateException(run.toString());
    }
    return this;
  }

  public Image tune2fs(String options) {
    Tool.run(("tune2fs " + options + " " + path).split("\\s+")).orThrow();
    return this;
  }

  /** Runs debugfs commands that write, and throws if one complains. Checksums are kept valid. */
  public Image debugfs(String... commands) {
    runDebugfs("-nw", commands);
    return this;
  }

  public Image debugfs(Script script) {
    try (script) {
      return debugfs(script.commands());
    }
  }

  /** The output of a debugfs command that only reads. */
  public String query(String command) {
    String output = runDebugfs("-n", command);
    return output.substring(output.indexOf('\n') + 1);
  }

  public long inodeOf(String file) {
    return number(query("imap " + file), "Inode (\\d+)");
  }

  /** Where the file's inode is, in bytes. */
  public long inodeOffset(String file) {
    String map = query("imap " + file);
    return number(map, "at block (\\d+)") * blockSize() + number(map, "offset (0x\\w+)");
  }

  /** The block that holds this logical block of the file. */
  public long blockOf(String file, long logical) {
    return number(query("bmap " + file + " " + logical), "(\\d+)");
  }

  /** The file's bytes, as debugfs reads them. */
  public byte[] contentOf(String file) {
    Path out = Scratch.path(".dump");
    query("dump " + file + " " + out);
    try {
      return Files.readAllBytes(out);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    } finally {
      Scratch.delete(out);
    }
  }

  /** Bytes that depend only on the name and are never zero. */
  public static byte[] content(String name, int size) {
    byte[] bytes = new byte[size];
    new Random(name.hashCode()).nextBytes(bytes);
    for (int i = 0; i < size; i++) {
      bytes[i] |= 1;
    }
    return bytes;
  }

  public int blockSize() {
    return 1024 << u32(SUPERBLOCK + 0x18);
  }

  public long size() {
    return path.toFile().length();
  }

  public byte[] read(long offset, int length) {
    try (RandomAccessFile file = new RandomAccessFile(path.toFile(), "r")) {
      byte[] bytes = new byte[length];
      file.seek(offset);
      file.readFully(bytes);
      return bytes;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Writes raw bytes. No checksum is updated. */
  public Image write(long offset, byte... bytes) {
    try (RandomAccessFile file = new RandomAccessFile(path.toFile(), "rw")) {
      file.seek(offset);
      file.write(bytes);
      return this;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  public int u16(long offset) {
    return (int) get(offset, 2);
  }

  public long u32(long offset) {
    return get(offset, 4);
  }

  /** Reads a little-endian number of {@code width} bytes. */
  public long get(long offset, int width) {
    byte[] bytes = Arrays.copyOf(read(offset, width), Long.BYTES);
    return ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN).getLong();
  }

  /** Writes a little-endian number of {@code width} bytes. No checksum is updated. */
  public Image put(long offset, int width, long value) {
    ByteBuffer bytes = ByteBuffer.allocate(Long.BYTES).order(ByteOrder.LITTLE_ENDIAN);
    return write(offset, Arrays.copyOf(bytes.putLong(value).array(), width));
  }

  /** Inverts one byte. No checksum is updated. */
  public Image flip(long offset) {
    return put(offset, 1, ~get(offset, 1));
  }

  /** Cuts the file short, or extends it with zeros. */
  public Image resize(long size) {
    try (RandomAccessFile file = new RandomAccessFile(path.toFile(), "rw")) {
      file.setLength(size);
      return this;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Override
  public void close() {
    Scratch.delete(path);
  }

  private String runDebugfs(String flags, String... commands) {
    Path script = Scratch.file((String.join("\n", commands) + "\n").getBytes(UTF_8));
    Tool.Result result = Tool.run("debugfs", flags, "-f", script.toString(), path.toString());
    Scratch.delete(script);
    // debugfs exits 0 whatever happens; all but its banner on stderr is a failed command.
    if (result.orThrow().err().strip().lines().count() > 1) {
      throw new IllegalStateException("debugfs failed: " + result.err());
    }
    return result.out();
  }

  private static long number(String text, String pattern) {
    Matcher matcher = Pattern.compile(pattern).matcher(text);
    if (!matcher.find()) {
      throw new IllegalStateException("no " + pattern + " in: " + text);
    }
    return Long.decode(matcher.group(1));
  }
}
