package pfsck.testing;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.stream.Stream;
import pfsck.cli.Main;

/** One run of pfsck in this process, with all that it printed. */
public record Cli(String line, int status, String output) {
  /** Runs a line of words, and then further arguments that may hold spaces. */
  public static Cli pfsck(String line, Object... more) {
    String[] words =
        Stream.concat(Stream.of(line.split(" ")), Stream.of(more).map(Object::toString))
            .toArray(String[]::new);
    StringWriter text = new StringWriter();
    int status = Main.run(new PrintWriter(text), new PrintWriter(text), words);
    return new Cli(String.join(" ", words), status, text.toString());
  }

  public Cli ends(int expected, String... phrases) {
    assertThat(status).as("%s gave:%n%s", line, output).isEqualTo(expected);
    Stream.of(phrases).forEach(phrase -> assertThat(output).contains(phrase));
    return this;
  }
}
