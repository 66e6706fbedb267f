package pfsck.scrub.status;

import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import pfsck.scrub.config.Config;
import pfsck.scrub.config.VolumePattern;
import pfsck.scrub.history.History;

/** The whole job of {@code pfsck status}: gathers what this host knows, and judges it. */
public final class HostHealth {
  /** Something that is read only when its failure can be reported. */
  public interface Source<T> {
    T read() throws IOException;
  }

  private HostHealth() {}

  /**
   * What cannot be read becomes part of the answer, and hides none of the rest.
   *
   * @param targets the volumes to show; none for all
   */
  public static Health of(
      Source<Config> configuration,
      Source<History.Contents> records,
      Path runDirectory,
      List<VolumePattern> targets) {
    List<String> errors = new ArrayList<>();
    Config config = Config.EMPTY;
    try {
      config = configuration.read();
    } catch (IOException e) {
      errors.add(e.getMessage() + " (no scrub runs until this is put right)");
    }
    History.Contents history = new History.Contents(Map.of());
    List<KnownVolume> subjects = List.of();
    try {
      history = records.read();
    } catch (IOException e) {
      errors.add(String.valueOf(e.getMessage()));
    }
    try {
      subjects = KnownVolume.ofThisHost(history);
    } catch (IOException e) {
      errors.add(String.valueOf(e.getMessage()));
    }
    Health health = new Health(subjects, history, config, runDirectory, Instant.now());
    errors.forEach(health::addError);
    health.addSnapshots(KnownVolume.snapshots());
    if (health.volumes.stream().anyMatch(VolumeHealth::scheduled)) {
      health.addNotices(Schedules.notices(Path.of("/"), config.e2scrubPeriodic()));
    } else {
      health.addNotices(
          List.of("nothing on this host is covered, so the scheduled scrubs check nothing"));
    }
    if (!targets.isEmpty()) {
      health.narrowTo(targets);
    }
    return health;
  }
}
