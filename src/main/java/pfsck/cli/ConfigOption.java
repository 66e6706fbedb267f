package pfsck.cli;

import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import pfsck.scrub.config.Config;
import pfsck.scrub.config.ConfigException;
import picocli.CommandLine.Option;

/** The option of the commands that read the configuration. */
final class ConfigOption {
  @Option(
      names = "--config",
      paramLabel = "FILE",
      description = "Read FILE instead of /etc/pfsck.conf.")
  @Nullable Path file;

  Config load() throws ConfigException {
    return Config.load(file);
  }
}
