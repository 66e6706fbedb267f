package pfsck.cli;

import pfsck.base.io.DiskKind;
import picocli.CommandLine.Option;

/** The option that says how to order the reads. */
final class DiskOption {
  @Option(
      names = "--disk",
      paramLabel = "KIND",
      converter = Converters.ToDiskKind.class,
      description =
          "Order the reads for this kind of disk: solid, rotating or cloud. The default, auto,"
              + " times a few reads to find out.")
  DiskKind kind = DiskKind.AUTO;
}
