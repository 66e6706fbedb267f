package pfsck.guest;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.DynamicTest.dynamicTest;

import java.io.File;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;

/**
 * Boots one guest with the package installed, runs a suite of shell cases in it, and reports each
 * case as a test. {@code src/test/guest/run} says how to write a suite. {@code
 * -Dguest.cases=PATTERN} runs only some cases.
 */
public final class Guest {
  private static final Path SUITES = Path.of("src/test/guest");
  private static final Pattern CASE = Pattern.compile("(?m)^((?:case|together)_[a-z0-9_]*)\\(\\) ");

  private Guest() {}

  /** The results of the suite in {@code src/test/guest/SUITE}; options go to scripts/guest. */
  public static Stream<DynamicTest> cases(String suite, String... options)
      throws IOException, InterruptedException {
    return someCases(suite, ".", options);
  }

  /** As {@link #cases}, but only those that match {@code usual}, unless others are asked for. */
  public static Stream<DynamicTest> someCases(String suite, String usual, String... options)
      throws IOException, InterruptedException {
    String wanted = System.getProperty("guest.cases", usual);
    List<String> names =
        names(suite).stream().filter(Pattern.compile(wanted).asPredicate()).toList();
    assertThat(names).as("the cases of " + suite).isNotEmpty().doesNotHaveDuplicates();

    Path results = Files.createTempDirectory(Path.of("target"), "guest-" + suite + "-");
    List<String> command = new ArrayList<>(List.of("scripts/guest"));
    command.addAll(List.of(options));
    command.addAll(List.of("--deb", deb().toString(), "--share", results.toString()));
    command.addAll(List.of(SUITES.resolve("run").toString(), suite, wanted));
    Path log = results.resolve("guest.log");
    run(command, log);
    return names.stream().map(name -> dynamicTest(name, () -> judge(results, name, log)));
  }

  private static void judge(Path results, String name, Path guestLog) throws IOException {
    Path status = results.resolve(name + ".status");
    Path log = results.resolve(name + ".log");
    String output = Files.exists(log) ? read(log) : "";
    assertThat(status)
        .withFailMessage("%s did not finish:%n%s%n%s", name, output, read(guestLog))
        .exists();
    assertThat(read(status).strip()).withFailMessage("%s failed:%n%s", name, output).isEqualTo("0");
  }

  private static List<String> names(String suite) throws IOException {
    List<String> names = new ArrayList<>();
    try (Stream<Path> files = Files.list(SUITES.resolve(suite))) {
      for (Path file : files.filter(path -> path.toString().endsWith(".sh")).sorted().toList()) {
        CASE.matcher(read(file)).results().forEach(match -> names.add(match.group(1)));
      }
    }
    return names;
  }

  /** The package of this checkout. It is built only if it is missing or older than a source. */
  private static synchronized Path deb() throws IOException, InterruptedException {
    Optional<File> deb = builtPackage();
    if (deb.isEmpty() || deb.get().lastModified() < newestSource()) {
      Path log = Path.of("target/guest-package.log");
      int status = run(List.of("scripts/package"), log);
      assertThat(status).withFailMessage("scripts/package failed:%n%s", read(log)).isZero();
    }
    return builtPackage().orElseThrow().toPath();
  }

  private static Optional<File> builtPackage() {
    return Stream.of(new File("target").listFiles((parent, name) -> name.endsWith(".deb")))
        .findAny();
  }

  private static long newestSource() throws IOException {
    long newest = 0;
    for (String top :
        List.of("pom.xml", "src/main", "src/deb", "src/build", "systemd", "scripts/package")) {
      try (Stream<Path> files = Files.walk(Path.of(top))) {
        newest = files.mapToLong(file -> file.toFile().lastModified()).reduce(newest, Math::max);
      }
    }
    return newest;
  }

  private static int run(List<String> command, Path log) throws IOException, InterruptedException {
    Process process =
        new ProcessBuilder(command).redirectErrorStream(true).redirectOutput(log.toFile()).start();
    process.getOutputStream().close();
    return process.waitFor();
  }

  private static String read(Path file) throws IOException {
    return new String(Files.readAllBytes(file), StandardCharsets.UTF_8);
  }
}
