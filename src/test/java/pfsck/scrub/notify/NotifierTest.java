package pfsck.scrub.notify;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static pfsck.check.report.Verdict.CORRUPT;
import static pfsck.scrub.history.Scrubs.DATA;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import pfsck.check.report.Verdict;
import pfsck.scrub.config.Configs;
import pfsck.scrub.history.Identity;
import pfsck.scrub.history.ScrubRecord;
import pfsck.scrub.history.Scrubs;

class NotifierTest {
  @TempDir Path folder;

  private Message message(String mountPoint, String report) throws IOException {
    ScrubRecord record =
        new Scrubs(folder).next(new Identity(Scrubs.UUID, "vg/data", null, mountPoint), CORRUPT);
    return Message.of(Event.DAMAGE, record, report);
  }

  /** Its PATH has no sendmail but the test's own. */
  private Notifier notifier(String config, Duration deadline) {
    return new Notifier(
        Configs.of(config.replace("DIR", folder.toString())), folder.toString(), deadline);
  }

  private Notifier notifier(String config) {
    return notifier(config, Duration.ofMinutes(2));
  }

  private void sendmail(String script) throws IOException {
    Path program = Files.writeString(folder.resolve("sendmail"), "#!/bin/sh\n" + script + "\n");
    assertThat(program.toFile().setExecutable(true)).isTrue();
  }

  @ParameterizedTest
  @CsvSource({
    "CLEAN CLEAN, - -",
    "MINOR CORRUPT CORRUPT CLEAN CLEAN, damage damage damage recovered -",
    "INCONCLUSIVE CLEAN, - -",
    "INCONCLUSIVE INCONCLUSIVE INCONCLUSIVE CLEAN, - inconclusive inconclusive recovered",
    "CORRUPT INCONCLUSIVE CLEAN, damage - recovered"
  })
  void tellsOfDamageOfRepeatedFailureAndOfRecovery(String verdicts, String told)
      throws IOException {
    Scrubs scrubs = new Scrubs(folder);
    List<String> events = new ArrayList<>();
    for (String verdict : verdicts.split(" ", -1)) {
      Event event = Event.of(scrubs.next(DATA, Verdict.valueOf(verdict)), scrubs.past(DATA), 2);
      events.add(event == null ? "-" : event.label());
      scrubs.add(DATA, Verdict.valueOf(verdict));
    }
    assertThat(String.join(" ", events)).isEqualTo(told);
  }

  @Test
  void mailsThroughSendmail() throws IOException {
    sendmail("{ echo \"$*\"; /bin/cat; } >\"$0.out\"");
    assertThat(
            notifier("mail-to = a@example.org b\nmail-from = c")
                .send(message("/srv", "the report\n")))
        .isEmpty();
    assertThat(folder.resolve("sendmail.out"))
        .content()
        .startsWith("-oi -f c a@example.org b\nTo: a@example.org, b\nFrom: c\nSubject: pfsck on ")
        .contains(": /srv (vg/data) is corrupt\n")
        .endsWith("\n\nthe report\n");
  }

  @Test
  void aNameCannotStartAHeaderOrOverfillALine() throws IOException {
    Message message =
        message("/é\r\nBcc: x@example.org\n\n=?UTF-8?B?eA==?=" + "𝄞".repeat(300), "x\n");
    String[] parts = Mail.compose(message, "root", "").split("\n\n", 2);
    assertThat(parts[0]).doesNotContain("Bcc").endsWith("base64");
    assertThat(String.join("\n", parts).lines()).allMatch(line -> line.matches("[ -~]{1,76}"));
    String subject =
        Pattern.compile("=\\?UTF-8\\?B\\?(.*)\\?=")
            .matcher(parts[0])
            .results()
            .map(word -> new String(Base64.getDecoder().decode(word.group(1)), UTF_8))
            .collect(Collectors.joining());
    assertThat(subject).isEqualTo(message.subject()).contains("/é\\x0d\\x0aBcc");
    assertThat(new String(Base64.getMimeDecoder().decode(parts[1]), UTF_8))
        .isEqualTo(message.body());
  }

  @Test
  void theCommandGetsNamesOnlyAsData() throws IOException {
    String point = "/srv/$(: >" + folder + "/ran); `x` \"\nPFSCK_EVENT=test";
    Notifier notifier =
        notifier(
            "notify-command = printf '%s|' \"$PFSCK_EVENT\" \"$PFSCK_MOUNT_POINT\""
                + " $PFSCK_CORRUPT_FINDINGS >DIR/out; /bin/cat >DIR/in");
    assertThat(notifier.send(message(point, "the report\n"))).isEmpty();
    assertThat(folder.resolve("out")).content().isEqualTo("damage|" + point + "|2|");
    assertThat(folder.resolve("in")).content().endsWith("the report\n");
    assertThat(folder.resolve("ran")).doesNotExist();
  }

  @Test
  void oneWayFailingIsReportedAndDoesNotStopTheOther() throws IOException {
    Notifier notifier = notifier("mail-to = root\nnotify-command = : >DIR/out");
    assertThat(notifier.send(Message.test()))
        .singleElement()
        .asString()
        .contains("sendmail is not installed");
    assertThat(folder.resolve("out")).exists();
    sendmail("echo queue is full >&2; exit 75");
    assertThat(notifier.send(Message.test()))
        .containsExactly("cannot mail root: sendmail failed with status 75: queue is full");
  }

  @Test
  void neitherFullPipesNorAHangHoldItUp() throws IOException {
    Message large = message("/srv", "line\n".repeat(100_000));
    assertThat(notifier("notify-command = /usr/bin/head -c 1000000 /dev/zero").send(large))
        .isEmpty();
    assertThat(notifier("notify-command = /bin/sleep 600", Duration.ofMillis(100)).send(large))
        .singleElement()
        .asString()
        .contains("did not finish");
  }

  @Test
  void theOutboxHandsEachMessageOverOnce() throws IOException {
    Outbox outbox = new Outbox(folder.resolve("outbox"));
    assertThat(outbox.deliver(unused -> List.of("unexpected"))).isEmpty();
    Message message = message("/srv/café", "the report\n");
    outbox.put(message);
    Files.writeString(outbox.folder().resolve("0.json"), "{");
    List<Message> sent = new ArrayList<>();
    List<String> failures =
        outbox.deliver(
            it -> {
              sent.add(it);
              return List.of("refused");
            });
    assertThat(sent).containsExactly(message);
    assertThat(failures).hasSize(2).last().isEqualTo("refused; not sent: " + message.subject());
    assertThat(outbox.folder()).isEmptyDirectory();
  }
}
