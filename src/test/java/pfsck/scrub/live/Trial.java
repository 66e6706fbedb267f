package pfsck.scrub.live;

import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import pfsck.base.io.Device;
import pfsck.base.scheduler.Mode;
import pfsck.base.scheduler.Schedule;
import pfsck.check.report.Report;
import pfsck.scrub.source.Inspection;
import pfsck.scrub.volume.Method;
import pfsck.scrub.volume.ScrubSettings;
import pfsck.testing.Scratch;

/** One scrub without a snapshot. A test overrides the steps at which it wants to interfere. */
class Trial implements Seam {
  /** What the scrub said, apart from its report. */
  final List<String> lines = new ArrayList<>();

  /** How many checks have begun, over all attempts. */
  int checks;

  JournalUse use;
  Path spool = Scratch.path("").getParent();
  boolean media;

  static ScrubSettings settings(long rate, boolean media, Path spool) {
    return new ScrubSettings(
        false,
        Method.AUTO,
        2,
        Mode.SCHED,
        rate,
        0,
        0,
        Duration.ZERO,
        false,
        media,
        90,
        95,
        spool,
        ScrubSettings.DEFAULT.disk());
  }

  /** Runs before each check. {@code first} says that it is the first of its attempt. */
  void before(boolean first) throws IOException {}

  void after(boolean first) throws IOException {}

  /** What the check is given to read. */
  Device shown(Device view, boolean first) throws IOException {
    return view;
  }

  @Override
  public Duration pauseAfter(int attempts) {
    return Duration.ZERO;
  }

  @Override
  public Judge around(Judge judge) {
    return (view, stage) -> {
      checks++;
      before(stage.from() == 0);
      Report report = judge.check(shown(view, stage.from() == 0), stage);
      after(stage.from() == 0);
      return report;
    };
  }

  Report run(Mounted mounted) throws Exception {
    ScrubSettings settings = settings(0, media, spool);
    Inspection inspection = new Inspection(settings, Schedule.of(2));
    JournalSource source =
        new JournalSource(
            mounted.volume(), settings, inspection, (level, line) -> lines.add(line), this);
    FutureTask<Report> check = new FutureTask<>(source::check);
    new Thread(check).start();
    try {
      while (true) {
        try {
          return check.get(20, TimeUnit.MILLISECONDS);
        } catch (TimeoutException e) {
          source.watch(() -> false);
        }
      }
    } catch (ExecutionException e) {
      if (e.getCause() instanceof IOException cause) {
        return Report.notChecked(cause.getMessage());
      }
      throw e;
    } finally {
      inspection.stop();
      source.close();
      use = source.use();
    }
  }
}
