package pfsck.scrub.notify;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static pfsck.check.report.Verdict.CORRUPT;
import static pfsck.scrub.history.Scrubs.DATA;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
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
    install("sendmail", script);
  }

  private void install(String name, String script) throws IOException {
    Path program = Files.writeString(folder.resolve(name), "#!/bin/sh\n" + script + "\n");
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
  void withNoSetUpTheKernelsErrorsGoToRootOrElseToTheTerminals() throws IOException {
    Message errors = Message.ofErrors(DATA, true, 1, "", "the errors\n");
    install("wall", "/bin/cat >\"$0.out\"");
    sendmail("echo \"$*\" >\"$0.out\"");
    assertThat(notifier("").send(message("/srv", "damage\n"))).isEmpty();
    assertThat(folder.resolve("sendmail.out")).doesNotExist();
    assertThat(notifier("").send(errors)).isEmpty();
    assertThat(folder.resolve("sendmail.out")).hasContent("-oi root");
    assertThat(folder.resolve("wall.out")).doesNotExist();

    sendmail("echo Read-only file system >&2; exit 75");
    assertThat(notifier("").send(errors)).hasSize(1);
    assertThat(folder.resolve("wall.out")).content().contains("was stopped", "the errors");
  }

  @Test
  void whenTheMailerFailsMailGoesStraightToTheServer() throws Exception {
    sendmail("exit 75");
    Files.createSymbolicLink(folder.resolve("curl"), Path.of("/usr/bin/curl"));
    try (ServerSocket server = new ServerSocket(0, 1, InetAddress.getByName("127.0.0.1"))) {
      FutureTask<String> heard = new FutureTask<>(() -> takeOneMail(server));
      new Thread(heard).start();
      String config = "mail-to = a@example.org, b@example.org\nfallback-smtp = 127.0.0.1:";
      assertThat(notifier(config + server.getLocalPort()).send(message("/srv", ".\nthe end\n")))
          .containsExactly(
              "cannot mail a@example.org, b@example.org: sendmail failed with status 75");
      assertThat(heard.get(1, TimeUnit.MINUTES))
          .contains("MAIL FROM:<root@", "RCPT TO:<b@example.org>", "\nDate: ", "is corrupt\n")
          .contains("\n..\nthe end\n.\n");
    }
  }

  private static String takeOneMail(ServerSocket server) throws IOException {
    StringBuilder heard = new StringBuilder();
    try (Socket client = server.accept()) {
      BufferedReader in = new BufferedReader(new InputStreamReader(client.getInputStream(), UTF_8));
      boolean inText = false;
      client.getOutputStream().write("220 ready\r\n".getBytes(UTF_8));
      for (String line = in.readLine(); line != null; line = in.readLine()) {
        heard.append(line).append('\n');
        boolean begins = !inText && line.equals("DATA");
        inText = begins || (inText && !line.equals("."));
        if (begins || !inText) {
          client.getOutputStream().write((begins ? "354 go\r\n" : "250 ok\r\n").getBytes(UTF_8));
        }
      }
    }
    return heard.toString();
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
