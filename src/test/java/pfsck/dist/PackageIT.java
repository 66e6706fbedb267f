package pfsck.dist;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import pfsck.cli.Main;
import pfsck.testing.Image;
import pfsck.testing.Tool;
import picocli.CommandLine;

/** What scripts/package wrote. The package is installed only in the guest. */
class PackageIT {
  private static final Duration PATIENCE = Duration.ofMinutes(5);

  @TempDir static Path folder;
  private static Path tree;
  private static String link;
  private static String image;

  private static String built(String ending) {
    File[] files = new File("target").listFiles((parent, name) -> name.endsWith(ending));
    assertThat(files).hasSize(1);
    return files[0].getAbsolutePath();
  }

  @BeforeAll
  static void unpackTheTarball() throws IOException {
    tree = Files.createDirectory(folder.resolve("anywhere"));
    Tool.run("tar", "-C", tree.toString(), "--strip-components=1", "-xf", built(".tar.gz"))
        .orThrow();
    Path first = Files.createSymbolicLink(folder.resolve("first"), Path.of("anywhere/bin/pfsck"));
    link = Files.createSymbolicLink(folder.resolve("second"), first).toString();
    image = Image.ext4().withFile("a").path().toString();
  }

  /** This JVM, and the machine's others of version 17 or later. */
  static Stream<String> javaHomes() throws IOException {
    List<String> homes = new ArrayList<>(List.of(System.getProperty("java.home")));
    File[] installed = new File("/usr/lib/jvm").listFiles();
    for (File home : installed == null ? new File[0] : installed) {
      Path release = home.toPath().resolve("release");
      if (Files.exists(release)
          && Files.readString(release).matches("(?s).*JAVA_VERSION=\"(1[7-9]|[2-9]\\d).*")) {
        homes.add(home.getCanonicalPath());
      }
    }
    return homes.stream().distinct();
  }

  private static Tool.Result bare(String... command) {
    return Tool.run(PATIENCE, Stream.concat(Stream.of("env", "-i"), Stream.of(command)).toList());
  }

  /** Rsched loads JNR and JNA. With no temporary folder, they must find their libraries in ours. */
  private static boolean checksSilentlyFromTheArchive(String home, String launcher)
      throws IOException {
    Path log = Files.createTempDirectory(folder, "log").resolve("classes");
    String options =
        "-Xlog:class+load:file="
            + log
            + " -Djffi.extract.dir=/proc/none -Djna.tmpdir=/proc/none -Djna.nounpack=true";
    Tool.Result result =
        bare(
                "JAVA_HOME=" + home,
                "PFSCK_JAVA_OPTS=" + options,
                launcher,
                "check",
                "--json",
                "--mode",
                "rsched",
                image)
            .orThrow();
    assertThat(result.err()).isEmpty();
    assertThat(result.out()).startsWith("{\"schema\":1,\"verdict\":\"clean\"").hasLineCount(1);
    assertThat(log).content().contains("java.lang.Object source: shared objects file");
    return Files.readString(log).contains("pfsck.cli.Main source: shared objects file");
  }

  @ParameterizedTest
  @MethodSource("javaHomes")
  void theTarballRunsAnywhereWithoutAWarning(String home) throws IOException {
    // Any archive so far is another JVM's.
    assertThat(checksSilentlyFromTheArchive(home, link)).isFalse();
    bare("JAVA_HOME=" + home, tree + "/lib/make-archive").orThrow();
    assertThat(checksSilentlyFromTheArchive(home, link)).isTrue();

    Path moved = Files.move(tree, folder.resolve("moved, with spaces *"));
    try {
      assertThat(checksSilentlyFromTheArchive(home, moved + "/bin/pfsck")).isFalse();
    } finally {
      Files.move(moved, tree);
    }
  }

  @Test
  void anOldJavaIsPassedOverOrRefused() throws IOException {
    Path home = folder.resolve("old");
    Path java =
        Files.writeString(
            Files.createDirectories(home.resolve("bin")).resolve("java"), "#!/bin/sh\nexit 1\n");
    assertThat(java.toFile().setExecutable(true)).isTrue();
    Files.writeString(home.resolve("release"), "IMPLEMENTOR=\"x\"\nJAVA_VERSION=\"11.0.2\"\n");

    String path = "PATH=" + home + "/bin:" + System.getProperty("java.home") + "/bin";
    assertThat(bare(path, link, "--version").orThrow().out()).startsWith("pfsck ");
    Tool.Result refused = bare("JAVA_HOME=" + home, link, "check", image);
    assertThat(refused.status()).isEqualTo(8);
    assertThat(refused.err()).contains("no Java 17 or later").hasLineCount(1);
    assertThat(bare("JAVA_HOME=" + home, link, "status").status()).isEqualTo(3);
  }

  @Test
  void everyOptionIsInItsManPageAndInTheCompletion() {
    for (CommandLine command : Main.tree().getSubcommands().values()) {
      String name = command.getCommandName();
      String page =
          Tool.run("zcat", tree + "/share/man/man1/pfsck-" + name + ".1.gz").orThrow().out();
      String script =
          ". \"$0\"; COMP_WORDS=(pfsck $1 --); COMP_CWORD=2; COMP_LINE=\"pfsck $1 --\";"
              + " _complete_pfsck; echo \"${COMPREPLY[*]}\"";
      String offered =
          Tool.run("bash", "-c", script, tree + "/share/bash-completion/completions/pfsck", name)
              .out();
      for (CommandLine.Model.OptionSpec option : command.getCommandSpec().options()) {
        String longest = option.longestName();
        if (!option.hidden() && longest.startsWith("--")) {
          assertThat(page.replace("\\-", "-")).contains(longest);
          assertThat(offered.split("\\s")).contains(longest);
        }
      }
    }
    assertThat(Tool.run("zcat", tree + "/share/man/man5/pfsck.conf.5.gz").out())
        .contains("overdue\\-after", "Default: 10d.");
  }

  @Test
  void lintianFindsNoErrorAndNoWarning() {
    Tool.run(PATIENCE, List.of("lintian", "--fail-on", "error,warning", built(".deb"))).orThrow();
    assertThat(Tool.run("dpkg-deb", "--field", built(".deb"), "Depends").out())
        .matches("[^,]*jre-headless[^,]*, libzstd1\n");
    assertThat(Tool.run("dpkg-deb", "--field", built(".deb"), "Recommends").out())
        .contains("lvm2", "e2fsprogs");
    assertThat(new File(built(".deb")).length()).isLessThan(12_000_000);
  }
}
