package pfsck.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import pfsck.ext4.problem.Catalogue;
import pfsck.ext4.problem.Problem;
import pfsck.testing.Image;
import pfsck.testing.Tool;

/** Main, check and explain, in this process. */
class CommandLineTest {
  private record Run(int status, String out, String err) {
    void failsWith(int expected, String words) {
      assertThat(err).startsWith("pfsck: ").contains(words).hasLineCount(1);
      assertThat(out).isEmpty();
      assertThat(status).isEqualTo(expected);
    }
  }

  @TempDir Path folder;

  private static Run pfsck(String... args) {
    StringWriter out = new StringWriter();
    StringWriter err = new StringWriter();
    int status = Main.run(new PrintWriter(out), new PrintWriter(err), args);
    return new Run(status, out.toString(), err.toString());
  }

  static Set<String> commands() {
    return Main.tree().getSubcommands().keySet();
  }

  @ParameterizedTest
  @MethodSource("commands")
  void everyCommandHasHelpAndAVersion(String command) {
    assertThat(pfsck("--help").out).contains("\n  " + command + " ");
    assertThat(pfsck(command, "--help"))
        .returns(0, Run::status)
        .matches(run -> run.out.startsWith("Usage: pfsck " + command));
    assertThat(pfsck(command, "--version")).isEqualTo(pfsck("--version"));
    assertThat(pfsck("--version").out).matches("pfsck \\d+\\.\\d+\\.\\d+\n");
  }

  @Test
  void noCommandIsAUsageError() {
    assertThat(pfsck()).returns(16, Run::status).matches(run -> run.err.contains("check"));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "chek x | unknown command 'chek'; did you mean check",
        "check | IMAGE",
        "check a b | unexpected argument 'b'",
        "check --thread 2 a | unknown option '--thread'; did you mean --threads",
        "check --threads 0 a | not a number from 1 to 1024",
        "check --threads many a | not a number from 1 to 1024",
        "check --mode fast a | use one of datapara, split-equal",
        "check --mode split-manual a | needs --split",
        "check --split 3 a | such as 3:1",
        "check --split 0:1 a | at least 1 thread",
        "check --split 3:1 --threads 2 a | gives out 4 threads",
        "check --split 3:1 --mode sched a | split-manual only",
        "check --max-read-rate fast a | such as 32K",
        "check --max-read-rate 4K a | the lowest rate, 8K",
        "check -b -1 a | -b needs a block number",
        "check -B 3000 a | power of two",
        "explain zzzz | lists them all"
      })
  void wrongUsageIsOneLine(String args, String words) {
    pfsck(args.split(" ")).failsWith(16, words);
  }

  @Test
  void whatCannotBeCheckedIsOneLine() throws IOException {
    Path fifo = folder.resolve("fifo");
    Tool.run("mkfifo", fifo.toString()).orThrow();
    pfsck("check", fifo.toString()).failsWith(8, "is a pipe");
    pfsck("check", folder.toString()).failsWith(8, "pfsck scrub");
    pfsck("check", "/dev/null").failsWith(8, "character device");
    pfsck("check", folder + "/two\nlines").failsWith(8, "does not exist");
    pfsck("check", "@pom.xml").failsWith(8, "@pom.xml does not exist");
    pfsck("check", "pom.xml/x").failsWith(8, "Not a directory");
    pfsck("check", Files.createFile(folder.resolve("empty")).toString()).failsWith(8, "empty");
  }

  @Test
  void jsonIsPrintedEvenWhenNothingCanBeChecked() {
    assertThat(pfsck("check", "--json", folder + "/none"))
        .returns(8, Run::status)
        .matches(run -> run.out.startsWith("{\"schema\":1,\"verdict\":\"inconclusive\""));
  }

  @ParameterizedTest
  @ValueSource(strings = {"--mode=datapara", "--mode=split-equal", "--split=1:2", "--mode=rsched"})
  void everyModeFindsTheSame(String mode) {
    try (Image image = Image.ext4().withFile("a").withIndexedDirectory("d", 300)) {
      String path = image.path().toString();
      assertThat(pfsck("check", mode, path)).returns(0, Run::status).returns("", Run::err);
      image.debugfs("sif a links_count 2", "clri d");
      Run run = pfsck("check", mode, path);
      assertThat(run.status).isEqualTo(4);
      assertThat(findings(run)).contains("/a ").isEqualTo(findings(pfsck("check", path)));
      assertThat(run.out.lines()).last().asString().startsWith("Next: ");
    }
  }

  private static String findings(Run run) {
    return run.out.substring(0, run.out.lastIndexOf("\n\n"));
  }

  @Test
  void refusesAnImageOrADeviceOnlyWhileItIsMountedReadWrite() {
    try (Image image = Image.ext4()) {
      String path = image.path().toString();
      assumeTrue(Tool.run("mount", "-o", "loop", path, folder.toString()).status() == 0);
      try {
        String loop = Tool.run("findmnt", "-no", "SOURCE", folder.toString()).out().strip();
        for (String target : List.of(path, loop)) {
          pfsck("check", target).failsWith(8, "mounted read-write on " + folder);
        }
        Tool.run("mount", "-o", "remount,ro", folder.toString()).orThrow();
        assertThat(pfsck("check", loop).status).isZero();
      } finally {
        Tool.run("umount", folder.toString()).orThrow();
      }
    }
  }

  @Test
  void explainsEveryCodeThatItLists() {
    assertThat(pfsck("explain").out).contains(Catalogue.all().stream().map(Problem::code).toList());
    Problem problem = Catalogue.all().get(0);
    assertThat(pfsck("explain", problem.name()).out.replaceAll("\\s+", " "))
        .contains(problem.code(), problem.text().meaning(), problem.text().risk().remedy());
  }

  @Test
  void suggestsTheCodeThatWasMisspelt() {
    String code = "entry-names-free-inode";
    pfsck("explain", "entry-name-fre-inode").failsWith(16, "did you mean " + code);
  }

  @Test
  void anUnexpectedFailureIsOneLineAndNeverDamage() {
    for (Throwable failure : List.of(new IllegalStateException("a\nb"), new OutOfMemoryError())) {
      StringWriter err = new StringWriter();
      int status = new Failures(new PrintWriter(err)).report(failure);
      new Run(status, "", err.toString())
          .failsWith(8, failure instanceof Error ? "-Xmx" : "internal error");
    }
  }
}
