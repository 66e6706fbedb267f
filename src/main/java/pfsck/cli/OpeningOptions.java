package pfsck.cli;

import java.io.IOException;
import org.jspecify.annotations.Nullable;
import pfsck.ext4.disk.Location;
import pfsck.ext4.disk.Locator;
import picocli.CommandLine;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;

/** The options of e2fsck that say where a file system's superblock and journal are. */
final class OpeningOptions {
  @Option(
      names = {"-j", "--journal"},
      paramLabel = "DEVICE",
      description = "The external journal. Default: the device that has its UUID.")
  @Nullable String journal;

  @Mixin PartitionOption partition = new PartitionOption();

  @Option(
      names = {"-b", "--superblock"},
      paramLabel = "BLOCK",
      description = "Use the backup superblock in this block, such as 32768.")
  long superblock;

  @Option(
      names = {"-B", "--block-size"},
      paramLabel = "BYTES",
      description = "The block size that -b counts in. Default: try each.")
  int blockSize;

  @Nullable Location journal() throws IOException {
    return journal == null ? null : Locator.find(journal, null);
  }

  void requireSensible(CommandLine command) {
    if (superblock < 0) {
      throw new ParameterException(command, "-b needs a block number, such as 32768");
    }
    boolean valid = Integer.bitCount(blockSize) == 1 && blockSize >= 1024 && blockSize <= 65536;
    if (blockSize != 0 && !valid) {
      throw new ParameterException(
          command, "-B needs a power of two from 1024 to 65536, not " + blockSize);
    }
  }
}
