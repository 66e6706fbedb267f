import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import pfsck.cli.Main;
import picocli.AutoComplete;
import picocli.CommandLine;
import picocli.codegen.docgen.manpage.ManPageGenerator;

/**
 * Writes the man pages, as AsciiDoc, and the bash completion into a folder. They come from the
 * commands themselves and from docs/configuration.md, so they cannot fall behind.
 */
final class Manuals {
  private static final String SEE_ALSO =
      "\n== See also\n\n*pfsck*(1), *pfsck.conf*(5), and the manual in /usr/share/doc/pfsck.\n";

  public static void main(String[] args) throws IOException {
    Path folder = Path.of(args[0]);
    CommandLine tree = Main.tree();
    Files.writeString(folder.resolve("completion"), AutoComplete.bash("pfsck", tree).replaceFirst("#!.*\n", ""));
    if (ManPageGenerator.generateManPage(folder.toFile(), null, new boolean[0], false, tree.getCommandSpec()) != 0) {
      throw new IOException("the man pages were not generated");
    }
    try (var pages = Files.newDirectoryStream(folder, "*.adoc")) {
      for (Path page : pages) {
        Files.writeString(page, Files.readString(page) + SEE_ALSO);
      }
    }
    Files.writeString(folder.resolve("pfsck.conf.adoc"), configuration() + SEE_ALSO);
  }

  /** Asciidoctor reads Markdown's headings and fences. Its tables become lists of terms. */
  private static String configuration() throws IOException {
    StringBuilder page = new StringBuilder("= pfsck.conf(5)\n:doctype: manpage\n:manmanual: Pfsck Manual\n:mansource: pfsck\n\n");
    page.append("== Name\n\npfsck.conf - the settings of pfsck\n\n== Synopsis\n\n/etc/pfsck.conf\n\n== Description\n");
    List<String> lines = Files.readAllLines(Path.of("docs/configuration.md"));
    for (int i = 1; i < lines.size(); i++) {
      String line = lines.get(i).replaceAll("\\[([^]]+)]\\([^)]+\\)", "$1").replaceAll("`([^`]+)`", "`+$1+`");
      if (!line.startsWith("|")) {
        page.append(line).append('\n');
      } else if (line.startsWith("| `")) {
        String[] cells = line.substring(1).split("\\|");
        page.append(cells[0].strip()).append(":: ").append(cells[2].strip());
        page.append(" Default: ").append(cells[1].strip()).append(".\n");
      }
    }
    return page.toString();
  }
}
