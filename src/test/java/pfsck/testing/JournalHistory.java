package pfsck.testing;

import java.io.ByteArrayOutputStream;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;

/** Gives an image's journal old transactions, which stay in it as after a checkpoint. */
public final class JournalHistory {
  private JournalHistory() {}

  /** Logs blocks as they now are, then has debugfs run more journal commands, and replays all. */
  public static Image log(Image image, List<Long> blocks, String... further) {
    ByteArrayOutputStream copies = new ByteArrayOutputStream();
    int size = image.blockSize();
    blocks.forEach(block -> copies.writeBytes(image.read(block * size, size)));
    Path file = Scratch.file(copies.toByteArray());
    String list = blocks.stream().map(String::valueOf).collect(Collectors.joining(","));
    image.debugfs("jo -c", "jw -b " + list + " " + file, String.join("\n", further), "jc");
    Scratch.delete(file);
    E2fsck.run(image, "-y", "-E", "journal_only");
    return image;
  }
}
