package pfsck.scrub.config;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import pfsck.scrub.volume.ScrubSettings;

class ConfigTest {
  private static final String SAMPLE =
      "threads = 3\n[/srv/café x]\nsnapshot-size = 2G\ntrim = yes\n";
  private static final List<String> CAFE =
      List.of(
          "vg/cafe", "/srv/café x", "/dev/vg/cafe", "UUID=5d2f6c1e-8b0a-4c57-9e43-7a1b2c3d4e5f");

  static Stream<byte[]> spellings() {
    return Stream.of(
        SAMPLE.getBytes(UTF_8),
        SAMPLE.strip().getBytes(UTF_8),
        SAMPLE.replace("\n", "\r\n").getBytes(UTF_8),
        SAMPLE.replace("\n", "\r").getBytes(UTF_8),
        SAMPLE.replace("\n", " \t\n\n  ").getBytes(UTF_8),
        SAMPLE.replace("\n", " # it's a comment\n; another\n").getBytes(UTF_8),
        SAMPLE.replace(" = ", "=").getBytes(UTF_8),
        SAMPLE.replace(" = ", "\u00A0=\t ").getBytes(UTF_8),
        ("\uFEFF" + SAMPLE).getBytes(UTF_8),
        ("\uFEFF" + SAMPLE).getBytes(UTF_16LE),
        ("\uFEFF" + SAMPLE).getBytes(UTF_16BE),
        SAMPLE.getBytes(UTF_16LE),
        "[Defaults]\nTHREADS='3'\n[ \"/srv/café x/\" ]\nSnapshot_Size = \"2 GiB\"\nTrim = “TRUE”"
            .getBytes(UTF_8),
        "# café\nthreads = 3\n[vg/cafe]\nsnapshot-size = 2048\ntrim = 1\ntrim = on"
            .getBytes(ISO_8859_1));
  }

  @ParameterizedTest
  @MethodSource("spellings")
  void readsTheSameHoweverItWasSaved(byte[] file) {
    Config config = Configs.of(file, "");
    Config cafe = config.forVolume(CAFE);
    assertThat(cafe.get(Key.THREADS)).contains(3);
    assertThat(cafe.get(Key.SNAPSHOT_SIZE)).contains(2L << 30);
    assertThat(cafe.is(Key.TRIM)).isTrue();
    assertThat(config.forVolume(List.of("vg/other")).get(Key.SNAPSHOT_SIZE)).isEmpty();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          snapshot-sise = 1G             | line 2: unknown key 'snapshot-sise'; did you mean snapshot-size?
          colour = blue                  | line 2: unknown key 'colour'; see man pfsck.conf
          threads = 0                    | line 2: threads: '0' is not a number from 1 to 1024
          threads =                      | line 2: threads: '' is not a number
          threads 4                      | line 2: expected 'key = value'
          snapshot-size = 1,5G           | line 2: snapshot-size: '1,5G' is not a size
          snapshot-size = 1 024M         | is not a size
          snapshot-size = 0              | more than 0
          max-read-rate = 1K             | below the lowest rate
          overdue-after = 10             | '10' needs a unit
          trim = maybe                   | neither yes nor no
          mode = split-manual            | only for a flag
          thin-refuse-percent = 100%     | from 1 to 99
          mail-to = -oQ/tmp              | not a bare mail address
          mail-to = "root                | a quote is not closed
          exclude = yes                  | 'yes' is not a volume
          [data]                         | line 2: 'data' is not a volume
          [/srv                          | a heading must end with ]
          [/srv]~mail-to = root          | line 3: mail-to: it is for the whole host
          threads = 1~threads = 2        | line 3: threads: it already has another value, on line 2
          snapshot-size = 2G~max-snapshot-size = 1G | line 3: max-snapshot-size: snapshot-size is more
          """)
  void namesTheLineAndTheCause(String lines, String complaint) {
    assertThatThrownBy(() -> Configs.of("# first\n" + lines.replace('~', '\n')))
        .hasMessageContaining(complaint);
  }

  @Test
  void refusesToGuessALegacyEncoding() {
    assertThatThrownBy(() -> Configs.of(SAMPLE.getBytes(ISO_8859_1), ""))
        .hasMessageContaining("line 2: this is not UTF-8 text");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "exclude = vg/cafe",
        "exclude = /srv//café x/",
        "exclude = vg/*",
        "exclude = uuid=5D2F6C1E-8B0A-4C57-9E43-7A1B2C3D4E5F",
        "exclude = 5d2f6c1e-8b0a-4c57-9e43-7a1b2c3d4e5f",
        "[/dev/vg/cafe]\nexclude = yes",
        "[vg/x]\nexclude = /srv/caf*\nthreads = 1",
        "exclude = *\n[other/lv]\nexclude = no"
      })
  void excludesByAnyName(String text) {
    Config config = Configs.of(text);
    assertThat(config.forVolume(CAFE).is(Key.EXCLUDE)).isTrue();
    assertThat(config.forVolume(List.of("other/lv", "/srv")).is(Key.EXCLUDE)).isFalse();
  }

  @Test
  void theLastSectionWinsAndThenTheDefaults() {
    Config config =
        Configs.of(
            "threads=1\nmax-duration=2h\n[vg/*]\nthreads=2\nmedia=yes\n[vg/cafe]\nthreads=3");
    assertThat(config.forVolume(CAFE).get(Key.THREADS)).contains(3);
    assertThat(config.forVolume(CAFE).is(Key.MEDIA)).isTrue();
    assertThat(config.forVolume(CAFE).get(Key.MAX_DURATION)).contains(Duration.ofHours(2));
    assertThat(config.forVolume(List.of("vg/b")).get(Key.THREADS)).contains(2);
  }

  @Test
  void keepsQuotesAndHashesThatBelongToTheValue() {
    Config config =
        Configs.of(
            "notify-command = \"/opt/my tool\" --tag \"a # b\" # why\nexclude = /home/o'neil/c#");
    assertThat(config.get(Key.NOTIFY_COMMAND)).contains("\"/opt/my tool\" --tag \"a # b\"");
    assertThat(config.forVolume(List.of("/home/o'neil/c#")).is(Key.EXCLUDE)).isTrue();
  }

  @Test
  void notesANameThatFitsNoVolume() {
    assertThat(Configs.of("exclude = vg/cafe\n[/srv/tpyo]").notices(CAFE))
        .singleElement()
        .asString()
        .endsWith("line 2: no volume here is called /srv/tpyo");
  }

  @Test
  void onlyANamedFileMustExist(@TempDir Path folder) throws IOException {
    Path missing = folder.resolve("missing");
    assertThat(Config.load(missing, false, missing).notices(List.of())).isEmpty();
    assertThatThrownBy(() -> Config.load(missing, true, missing))
        .hasMessageContaining("no such file");
    assertThatThrownBy(() -> Config.load(folder, false, missing)).hasMessageContaining("directory");
    assertThatThrownBy(() -> Config.load(Path.of("/dev/zero"), true, missing))
        .hasMessageContaining("larger");
  }

  @Test
  void usesE2scrubsSettingsWhereOursAreSilent() {
    Config config =
        Configs.of(
            "mail-from = us@example.org".getBytes(UTF_8),
            """
            periodic_e2scrub=1
            export snap_size_mb=512   # more
            fstrim='1'; scrub_all=1
            recipient="a@example.org b"
            sender=them@example.org
            e2fsck_opts="-vtt"
            """);
    assertThat(config.e2scrubPeriodic()).isTrue();
    assertThat(config.get(Key.SNAPSHOT_SIZE)).contains(512L << 20);
    assertThat(config.is(Key.TRIM)).isTrue();
    assertThat(config.is(Key.INCLUDE_UNMOUNTED)).isTrue();
    assertThat(config.get(Key.MAIL_TO)).contains("a@example.org, b");
    assertThat(config.get(Key.MAIL_FROM)).contains("us@example.org");
    assertThat(config.notices(List.of())).isEmpty();
  }

  @Test
  void neverRunsE2scrubsFile(@TempDir Path folder) {
    Path witness = folder.resolve("ran");
    String script =
        "touch W\n"
            + "recipient=$(touch W)\n"
            + "snap_size_mb=lots\n"
            + "if false; then\n"
            + "  fstrim=1\n"
            + "fi\n"
            + "scrub_all=1";
    Config config = Configs.of(new byte[0], script.replace("W", witness.toString()));
    assertThat(witness).doesNotExist();
    assertThat(config.get(Key.MAIL_TO)).isEmpty();
    assertThat(config.is(Key.TRIM)).isFalse();
    assertThat(config.is(Key.INCLUDE_UNMOUNTED)).isTrue();
    assertThat(config.notices(List.of()))
        .hasSize(3)
        .first()
        .asString()
        .contains("line 2 is ignored: recipient needs a shell");
  }

  @Test
  void theShippedFileAndTheManualHaveEveryKeyWithItsDefault() throws IOException {
    String shipped = Files.readString(Path.of("src/deb/pfsck.conf"));
    String manual = Files.readString(Path.of("docs/configuration.md"));
    Config uncommented = Configs.of(shipped.replaceAll("(?m)^#(?=\\S)", ""));
    for (Key<?> key : Key.ALL) {
      assertThat(Configs.of(shipped).get(key)).isEmpty();
      assertThat(shipped).contains("#" + key.name() + " = ");
      assertThat(manual).contains("| `" + key.name() + "` |");
    }
    ScrubSettings scrub = ScrubSettings.DEFAULT;
    assertThat(uncommented.get(Key.MAX_DURATION)).contains(scrub.maxDuration());
    assertThat(uncommented.get(Key.THIN_REFUSE_PERCENT)).contains(scrub.thinRefusePercent());
    assertThat(uncommented.get(Key.THIN_GIVE_UP_PERCENT)).contains(scrub.thinGiveUpPercent());
    assertThat(uncommented.overdueAfter()).isEqualTo(Config.EMPTY.overdueAfter());
    assertThat(uncommented.keepScrubs()).isEqualTo(Config.EMPTY.keepScrubs());
  }
}
