package pfsck.scrub.live;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.HashMap;
import java.util.Map;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SpoolTest {
  private final Random random = new Random(1);
  @TempDir Path directory;

  private Spool spool(long memory) throws IOException {
    return new Spool(new SpoolFile.Place(directory, 95), memory);
  }

  /** Noise, which cannot be compressed, and then zeros. */
  private ByteBuffer piece(int size, int noise) {
    byte[] bytes = new byte[noise];
    random.nextBytes(bytes);
    return ByteBuffer.allocateDirect(size).put(0, bytes);
  }

  private static ByteBuffer get(Spool spool, long ticket, int size) throws IOException {
    ByteBuffer back = ByteBuffer.allocateDirect(size);
    spool.get(ticket, back);
    return back;
  }

  private Path openFile() throws IOException {
    try (Stream<Path> open = Files.list(Path.of("/proc/self/fd"))) {
      for (Path link : open.toList()) {
        if (Files.exists(link) && Files.readSymbolicLink(link).startsWith(directory)) {
          return link;
        }
      }
    }
    throw new AssertionError("no spool file is open");
  }

  @Test
  void piecesComeBackFromMemoryAndFromTheFile() throws IOException {
    try (Spool spool = spool(2 << 20)) {
      Map<Long, ByteBuffer> pieces = new HashMap<>();
      for (int i = 0; i < 150; i++) {
        int size = 1024 << random.nextInt(8);
        ByteBuffer piece = piece(size, i % 2 == 0 ? size : random.nextInt(size));
        pieces.put(spool.put(piece), piece);
      }
      assertThat(pieces).hasSize(150);
      assertThat(spool.size() - spool.sizeOnDisk()).isEqualTo(2 << 20);
      assertThat(spool.sizeOnDisk()).isPositive();
      for (Map.Entry<Long, ByteBuffer> each : pieces.entrySet()) {
        assertThat(get(spool, each.getKey(), each.getValue().limit())).isEqualTo(each.getValue());
      }
    }
  }

  @Test
  void aBlockThatIsLoggedAgainAndAgainTakesNoMoreRoom() throws IOException {
    try (Spool spool = spool(1 << 20)) {
      LoggedBlocks logged = new LoggedBlocks(spool, 100, LoggedBlocks.Filter.EVERYTHING);
      ByteBuffer published = piece(4096, 2000);
      logged.put(7, published);
      logged.publish();
      for (int i = 0; i < 2000; i++) {
        logged.put(7, piece(4096, 2000));
      }
      ByteBuffer seen = ByteBuffer.allocateDirect(4096);
      logged.read(7, seen);
      assertThat(seen).isEqualTo(published);
      assertThat(spool.size()).isLessThan(20_000);
    }
  }

  @Test
  void theFileHasNoNameAndShowsNothingInTheClear() throws IOException {
    ByteBuffer piece = piece(4096, 4096);
    String secret = ISO_8859_1.decode(piece.slice(100, 12)).toString();
    try (Spool spool = spool(0)) {
      spool.put(piece);
      spool.put(piece);
      assertThat(directory).isEmptyDirectory();
      Path file = openFile();
      assertThat(Files.getPosixFilePermissions(file))
          .isEqualTo(PosixFilePermissions.fromString("rw-------"));
      String stored = Files.readString(file, ISO_8859_1);
      assertThat(stored).hasSizeGreaterThan(8192).doesNotContain(secret);
      assertThat(stored)
          .as("no key stream is used twice")
          .containsOnlyOnce(stored.substring(100, 112));
    }
  }

  @Test
  void aFileThatHasChangedIsADoubt() throws IOException {
    try (Spool spool = spool(0)) {
      long ticket = spool.put(piece(4096, 4096));
      byte[] stored = Files.readAllBytes(openFile());
      stored[2000] ^= 1;
      Files.write(openFile(), stored);
      assertThatThrownBy(() -> get(spool, ticket, 4096))
          .isInstanceOf(Doubt.class)
          .hasMessageContaining("does not hold what was written");
    }
  }
}
