package pfsck.cli;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import pfsck.ext4.disk.Tags;
import pfsck.scrub.config.VolumePattern;
import pfsck.scrub.history.History;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** What status and history share: where the records are, and whose to show. */
public final class StateOptions {
  static final Path STATE_DIRECTORY = Path.of("/var/lib/pfsck");
  public static final Path RUN_DIRECTORY = Path.of("/run/pfsck");

  @Parameters(
      paramLabel = "TARGET",
      converter = ToPattern.class,
      description = "Only this mount point, device, vg/lv, UUID or label. Default: all.")
  List<VolumePattern> targets = new ArrayList<>();

  @Option(
      names = "--state-dir",
      paramLabel = "DIR",
      description = "Use the records in DIR, such as a copy, instead of those in /var/lib/pfsck.")
  @Nullable Path directory;

  static final class ToPattern extends Converters.Parsing<VolumePattern> {
    @Override
    VolumePattern parse(String text) {
      // The history knows UUIDs itself, even those of volumes that have gone.
      if (!Tags.isTag(text) || text.startsWith("UUID=")) {
        return VolumePattern.parse(text);
      }
      try {
        return VolumePattern.parse(Tags.device(text).toString());
      } catch (IOException noSingleDevice) {
        return new VolumePattern(text); // It matches nothing, and is reported as unknown.
      }
    }
  }

  static History hostHistory() {
    return new History(STATE_DIRECTORY, RUN_DIRECTORY);
  }

  History.Contents read() throws IOException {
    if (directory != null && !Files.isDirectory(directory)) {
      throw new IOException("cannot read " + directory + ": it is not a directory");
    }
    return (directory == null ? hostHistory() : new History(directory, null)).read();
  }
}
