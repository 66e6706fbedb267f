package pfsck.scrub.notify;

import java.nio.charset.StandardCharsets;
import java.util.Base64;
import java.util.StringJoiner;

/** A message as sendmail takes it. Whatever names it holds, they cannot start a header. */
final class Mail {
  private static final int LONGEST_PLAIN_SUBJECT = 900;

  /** With its markers and "Subject: ", an encoded word of this many bytes fits a line of 76. */
  private static final int BYTES_PER_WORD = 39;

  /** Mail allows 998 bytes a line; a path may have more. */
  private static final int LONGEST_LINE = 900;

  private Mail() {}

  /** {@code from} may be empty, for the mailer's default. */
  static String compose(Message message, String to, String from) {
    boolean fits = message.body().lines().allMatch(line -> bytes(line).length <= LONGEST_LINE);
    String body =
        fits
            ? message.body()
            : Base64.getMimeEncoder(76, bytes("\n")).encodeToString(bytes(message.body())) + "\n";
    return ("To: " + to + "\n")
        + (from.isEmpty() ? "" : "From: " + from + "\n")
        + ("Subject: " + header(message.subject()) + "\n")
        + "Auto-Submitted: auto-generated\n"
        + "MIME-Version: 1.0\n"
        + "Content-Type: text/plain; charset=UTF-8\n"
        + ("Content-Transfer-Encoding: " + (fits ? "8bit" : "base64") + "\n\n")
        + body;
  }

  /** Plain if that is safe, and otherwise as encoded words (RFC 2047) of whole characters. */
  private static String header(String text) {
    if (text.length() <= LONGEST_PLAIN_SUBJECT && text.matches("[ -~]*") && !text.contains("=?")) {
      return text;
    }
    StringJoiner words = new StringJoiner("\n ");
    StringBuilder word = new StringBuilder();
    for (int point : text.codePoints().toArray()) {
      if (bytes(word + Character.toString(point)).length > BYTES_PER_WORD) {
        words.add(encoded(word.toString()));
        word.setLength(0);
      }
      word.appendCodePoint(point);
    }
    return words.add(encoded(word.toString())).toString();
  }

  private static String encoded(String word) {
    return "=?UTF-8?B?" + Base64.getEncoder().encodeToString(bytes(word)) + "?=";
  }

  private static byte[] bytes(String text) {
    return text.getBytes(StandardCharsets.UTF_8);
  }
}
