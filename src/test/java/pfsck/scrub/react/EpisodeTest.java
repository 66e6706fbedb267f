package pfsck.scrub.react;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import pfsck.scrub.history.ErrorMark;

class EpisodeTest {
  private static final ErrorMark MARK = new ErrorMark(3, Instant.ofEpochSecond(1000));

  @Test
  void thePauseGrowsToADayAndAQuietDayEndsTheStorm() {
    Episode episode = Episode.begin("key");
    List<Long> minutes = new ArrayList<>();
    for (int i = 0; i < 7; i++) {
      Duration now = episode.notBefore();
      episode = episode.answering(MARK, now);
      minutes.add(episode.notBefore().minus(now).toMinutes());
    }
    assertThat(minutes).containsExactly(5L, 20L, 80L, 320L, 1280L, 1440L, 1440L);
    Duration later = episode.notBefore().plusHours(25);
    assertThat(episode.answering(MARK, later).notBefore()).isEqualTo(later.plusMinutes(5));
  }

  @Test
  void whatIsStoredCountsOnlyForTheSameErrors(@TempDir Path folder) throws IOException {
    Path file = folder.resolve("episode");
    Episode episode = Episode.begin("key").answering(MARK, Duration.ofSeconds(7)).withStop("412");
    episode.write(file);
    assertThat(Episode.read(file, "key")).isEqualTo(episode);
    assertThat(Episode.read(file, "repaired")).isEqualTo(Episode.begin("repaired"));
    Files.writeString(file, "{");
    assertThat(Episode.read(file, "key")).isEqualTo(Episode.begin("key"));
  }
}
