package pfsck.cli;

import java.io.IOException;
import org.jspecify.annotations.Nullable;
import pfsck.ext4.disk.Location;
import pfsck.ext4.disk.Locator;
import picocli.CommandLine.Option;

/** The option that picks a partition, and with it the reading of a file system's name. */
final class PartitionOption {
  static final String NAMES =
      "An image file, a block device, UUID=, LABEL=, PARTUUID=, PARTLABEL=, a mount point from"
          + " /etc/fstab, or IMAGE?offset=BYTES.";

  @Option(
      names = "--partition",
      paramLabel = "N",
      description = "Take this partition of a disk or an image that has an MBR or a GPT.")
  @Nullable Integer number;

  Location locate(String name) throws IOException {
    return Locator.find(name, number);
  }
}
