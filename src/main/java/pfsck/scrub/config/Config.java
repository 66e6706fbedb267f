package pfsck.scrub.config;

import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import pfsck.base.host.FileErrors;

/**
 * The settings in force. Of those that apply to a volume, the last section wins, then the file's
 * defaults, then e2scrub's file. Immutable.
 */
public final class Config {
  public static final Config EMPTY = new Config(Map.of(), List.of(), List.of(), false);

  private static final Path FILE = Path.of("/etc/pfsck.conf");
  private static final Path E2SCRUB_FILE = Path.of("/etc/e2scrub.conf");

  /** A week between scrubs, and time for one to be put off or slow. */
  private static final Duration OVERDUE_AFTER = Duration.ofDays(10);

  private static final int KEEP_SCRUBS = 52;
  private static final int NOTIFY_AFTER_INCONCLUSIVE = 2;

  private final Map<String, Object> values;
  private final List<Section> sections;
  private final List<String> notices;
  private final boolean e2scrubPeriodic;

  private Config(
      Map<String, Object> values,
      List<Section> sections,
      List<String> notices,
      boolean e2scrubPeriodic) {
    this.values = values;
    this.sections = sections;
    this.notices = notices;
    this.e2scrubPeriodic = e2scrubPeriodic;
  }

  /** Reads the named file, which must exist; or, given null, the host's, which need not. */
  public static Config load(@Nullable Path named) throws ConfigException {
    return load(named == null ? FILE : named, named != null, E2SCRUB_FILE);
  }

  static Config load(Path file, boolean required, Path e2scrubFile) throws ConfigException {
    List<String> lines = List.of();
    try {
      lines = Lines.read(file);
    } catch (IOException e) {
      if (required || !(e instanceof NoSuchFileException)) {
        throw new ConfigException("cannot read " + file + ": " + FileErrors.cause(e), e);
      }
    }
    ConfigFile ours = new ConfigFile(file, lines);
    E2scrubFile theirs = new E2scrubFile(e2scrubFile);
    Map<String, Object> values = new HashMap<>(theirs.values);
    values.putAll(ours.defaults);
    return new Config(values, ours.sections, theirs.notices, theirs.periodic);
  }

  /** The settings of the volume that goes by these names. */
  public Config forVolume(Collection<String> names) {
    Map<String, Object> merged = new HashMap<>(values);
    for (Section section : sections) {
      if (section.volumes().matches(names)) {
        merged.putAll(section.values());
      }
    }
    return new Config(merged, List.of(), notices, e2scrubPeriodic);
  }

  public <T> Optional<T> get(Key<T> key) {
    return Optional.ofNullable(key.type().cast(values.get(key.name())));
  }

  public boolean is(Key<Boolean> key) {
    return get(key).orElse(false);
  }

  public Duration overdueAfter() {
    return get(Key.OVERDUE_AFTER).orElse(OVERDUE_AFTER);
  }

  public int keepScrubs() {
    return get(Key.KEEP_SCRUBS).orElse(KEEP_SCRUBS);
  }

  public boolean reactsToErrors() {
    return get(Key.REACT_TO_ERRORS).orElse(true);
  }

  public int notifyAfterInconclusive() {
    return get(Key.NOTIFY_AFTER_INCONCLUSIVE).orElse(NOTIFY_AFTER_INCONCLUSIVE);
  }

  /** Whether e2scrub's own file lets its timer or cron job scrub. */
  public boolean e2scrubPeriodic() {
    return e2scrubPeriodic;
  }

  /** The lines that have no effect on a host whose volumes go by these names. */
  public List<String> notices(Collection<String> names) {
    List<String> all = new ArrayList<>(notices);
    for (Section section : sections) {
      if (!section.volumes().matches(names)) {
        all.add(section.origin() + ": no volume here is called " + section.volumes());
      }
    }
    return all;
  }
}
