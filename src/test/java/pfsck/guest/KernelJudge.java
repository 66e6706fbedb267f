package pfsck.guest;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import pfsck.testing.Image;
import pfsck.testing.Tool;

/**
 * Asks the guest's kernel what it thinks of file systems. They are gathered on one disk, so that
 * one boot serves hundreds; {@code src/test/guest/walk.pl} says what is done with each. Not
 * thread-safe.
 */
public final class KernelJudge {
  /** How many names the walk reached, and every call that failed or message that was logged. */
  public record Opinion(int names, List<String> complaints) {
    public boolean accepts() {
      return complaints.isEmpty();
    }

    @Override
    public String toString() {
      return accepts()
          ? "the kernel mounts it and walks " + names + " names"
          : "the kernel objects: " + complaints.stream().limit(3).collect(Collectors.joining("; "));
    }
  }

  private record Waiting(long size, boolean writable, Consumer<Opinion> listener) {}

  private static final int IMAGES_PER_BOOT = 1200;
  private static final int SECONDS_PER_BOOT = 1800;

  /** Images start at multiples of this, and the first such piece of the disk lists them. */
  private static final int ALIGNMENT = 1 << 20;

  private static final int PAGE = 4096;
  private static final int SHARED_BLOCKS = 0x4000;
  private static final int VERITY = 0x8000;
  private static final int MMP = 0x100;
  private static final long MMP_CLEAN = 0xFF4D_4D50L;

  private final Map<Long, Waiting> waiting = new LinkedHashMap<>();
  private final Image disk = Image.of(new byte[0]);
  private long end = ALIGNMENT;

  /** Linux 6.1 mounts no block larger than a page, and verity only with blocks of just a page. */
  public static boolean canJudge(Image image) {
    boolean verity = (image.u32(Image.SUPERBLOCK + 0x64) & VERITY) != 0;
    return verity ? image.blockSize() == PAGE : image.blockSize() <= PAGE;
  }

  /** Copies an image. The listener is called by {@link #finish} at the latest. */
  public void ask(Image image, Consumer<Opinion> listener) {
    long size = image.size();
    byte[] zeros = new byte[ALIGNMENT / 16];
    for (long at = 0; at < size; at += zeros.length) {
      byte[] piece = image.read(at, (int) Math.min(zeros.length, size - at));
      if (!Arrays.equals(piece, zeros)) {
        disk.write(end + at, piece);
      }
    }
    waiting.put(end, new Waiting(size, isWritable(image), listener));
    end += (size / ALIGNMENT + 1) * ALIGNMENT;
    if (waiting.size() == IMAGES_PER_BOOT) {
      finish();
    }
  }

  /** Linux writes to no file system with shared blocks, nor to one that another host may have. */
  private static boolean isWritable(Image image) {
    long guard = image.u32(Image.SUPERBLOCK + 0x168) * image.blockSize();
    boolean guarded = (image.u32(Image.SUPERBLOCK + 0x60) & MMP) != 0;
    return (image.u32(Image.SUPERBLOCK + 0x64) & SHARED_BLOCKS) == 0
        && !(guarded && guard >= 0 && guard < image.size() && image.u32(guard + 4) != MMP_CLEAN);
  }

  /** Judges all images that wait. After one that crashes the kernel, the guest starts again. */
  public void finish() {
    while (!waiting.isEmpty()) {
      StringBuilder index = new StringBuilder();
      waiting.forEach(
          (offset, image) ->
              index.append(offset + " " + image.size() + (image.writable() ? " rw\n" : " ro\n")));
      disk.resize(end).write(0, index.append('\0').toString().getBytes(US_ASCII));
      int before = waiting.size();
      Tool.Result boot = boot();
      deliver(boot.out());
      if (waiting.size() == before) {
        throw new IllegalStateException("the guest judged no image: " + boot);
      }
    }
    disk.resize(0);
    end = ALIGNMENT;
  }

  private Tool.Result boot() {
    String root = System.getProperty("basedir", ".");
    return Tool.run(
        Duration.ofSeconds(2L * SECONDS_PER_BOOT),
        List.of(
            root + "/scripts/guest",
            "--cpus",
            "1",
            "--memory",
            "1G",
            "--seconds",
            Integer.toString(SECONDS_PER_BOOT),
            "--image",
            disk.path().toString(),
            root + "/src/test/guest/walk"));
  }

  private void deliver(String output) {
    Waiting image = null;
    List<String> complaints = new ArrayList<>();
    for (String line : output.lines().toList()) {
      String rest = line.substring(line.indexOf(' ') + 1);
      if (line.startsWith("image ")) {
        image = waiting.remove(Long.parseLong(rest));
        complaints = new ArrayList<>();
      } else if (line.startsWith("walked ")) {
        image.listener().accept(new Opinion(Integer.parseInt(rest), complaints));
        image = null;
      } else {
        complaints.add(line.startsWith("complaint ") ? rest : line);
      }
    }
    if (image != null) {
      complaints.add("the walk crashed or hung");
      image.listener().accept(new Opinion(0, complaints));
    }
  }
}
