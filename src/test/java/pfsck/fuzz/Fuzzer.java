package pfsck.fuzz;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;

/** Jazzer's entry points, for {@code scripts/fuzz}. */
public final class Fuzzer {
  private static List<Specimen> specimens;

  private Fuzzer() {}

  public static void fuzzerInitialize(String[] arguments) {
    specimens = Parser.valueOf(arguments[0].toUpperCase(Locale.ROOT)).specimens();
    // Classes are instrumented as they load, which must not count as a slow input.
    specimens.forEach(specimen -> Parser.survives(specimen.image()));
  }

  public static void fuzzerTestOneInput(byte[] input) {
    Parser.with(specimens, input, Parser::survives);
  }

  /** Given a parser and saved inputs, writes beside each input the image that it describes. */
  public static void main(String[] arguments) throws IOException {
    fuzzerInitialize(arguments);
    for (String input : List.of(arguments).subList(1, arguments.length)) {
      Path saved = Path.of(input + ".img");
      Parser.with(specimens, Files.readAllBytes(Path.of(input)), image -> image.saveAs(saved));
      System.out.println(saved);
    }
  }
}
