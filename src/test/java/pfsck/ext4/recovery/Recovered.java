package pfsck.ext4.recovery;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Set;
import pfsck.base.cancel.Cancellation;
import pfsck.base.io.Device;
import pfsck.base.io.Overlay;
import pfsck.ext4.format.FileSystem;
import pfsck.ext4.format.GroupTable;
import pfsck.ext4.format.Layout;
import pfsck.ext4.format.Superblock;
import pfsck.ext4.problem.Finding;
import pfsck.ext4.problem.Findings;
import pfsck.ext4.problem.Problem;
import pfsck.testing.Image;

/** A copy of an image with our recovery written to it, for other tools to judge. */
public record Recovered(Image image, Findings findings) implements AutoCloseable {
  public static Recovered from(Image original) {
    Findings findings = new Findings(100);
    try (Device device = original.open();
        Overlay overlay = new Overlay(device)) {
      Journal.recover(open(overlay), overlay, null, false, findings, new Cancellation());
      Orphans.release(open(overlay), overlay, findings, new Cancellation());
      return new Recovered(apply(overlay, original.copy()), findings);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Opens a file system whose superblock and descriptors are sound. */
  public static FileSystem open(Device device) throws IOException {
    Layout layout = new Layout(new Superblock(device.read(Superblock.OFFSET, Superblock.SIZE)));
    return new FileSystem(device, layout, GroupTable.read(device, layout, 0));
  }

  /** Writes an overlay's changes to an image. */
  public static Image apply(Overlay overlay, Image image) throws IOException {
    for (Overlay.Range range : overlay.changes(1)) {
      ByteBuffer bytes = overlay.read(range.offset(), (int) range.length());
      image.write(range.offset(), bytes.array());
    }
    return image;
  }

  public Set<Problem> problems() {
    return findings.counts().keySet();
  }

  /** The values of this problem's finding; none if it was not found. */
  public List<Long> values(Problem problem) {
    return findings.sorted().stream()
        .filter(finding -> finding.problem() == problem)
        .findFirst()
        .map(Finding::values)
        .orElse(List.of());
  }

  @Override
  public String toString() {
    return findings.sorted().stream().map(Finding::message).toList().toString();
  }

  @Override
  public void close() {
    image.close();
  }
}
