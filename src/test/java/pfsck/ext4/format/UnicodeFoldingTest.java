package pfsck.ext4.format;

import static org.assertj.core.api.Assertions.assertThat;

import com.ibm.icu.lang.UCharacter;
import com.ibm.icu.text.Normalizer2;
import com.ibm.icu.text.UnicodeSet;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

/** ICU writes the table, and judges what the product makes of it. */
class UnicodeFoldingTest {
  private static final String COMMAND = "mvn -q test -Dtest=UnicodeFoldingTest -Dpfsck.regenerate";
  private static final UnicodeSet ASSIGNED = new UnicodeSet("[:Age=12.1:]");
  private static final UnicodeSet IGNORABLE = new UnicodeSet("[:Default_Ignorable_Code_Point:]");
  private static final Normalizer2 NFD = Normalizer2.getNFDInstance();

  @Test
  void theTableIsWhatIcuGives() throws IOException {
    StringBuilder table = new StringBuilder("# Data of Unicode 12.1. To update: " + COMMAND + "\n");
    list(table, "assigned", ASSIGNED);
    list(table, "ignorable", IGNORABLE);
    for (String letter : ASSIGNED) {
      if (NFD.isNormalized(letter) && !fold(letter).equals(letter)) {
        table.append("fold");
        (letter + fold(letter)).codePoints().forEach(point -> table.append(" %X".formatted(point)));
        table.append('\n');
      }
    }
    Path file = Path.of("src/main/resources/pfsck/ext4/format", UnicodeFolding.TABLE);
    if (Boolean.getBoolean("pfsck.regenerate")) {
      Files.writeString(file, table);
    }
    assertThat(file).as("run " + COMMAND).hasContent(table.toString());
  }

  /** The marks on both sides show whether each character has the right combining class. */
  @Test
  void foldsEveryCharacterAsIcuDoes() {
    List<String> wrong = new ArrayList<>();
    for (String letter : new UnicodeSet("[[:^Cn:]-[:Co:]-[:Cs:]]").addAll(IGNORABLE)) {
      String expected =
          IGNORABLE.contains(letter)
              ? "\u0301\u0316"
              : ASSIGNED.contains(letter)
                  ? NFD.normalize("\u0301" + fold(NFD.normalize(letter)) + "\u0316")
                  : "\u0301" + letter + "\u0316";
      if (!UnicodeFolding.fold("\u0301" + letter + "\u0316").equals(expected)) {
        wrong.add(Integer.toHexString(letter.codePointAt(0)));
      }
    }
    assertThat(wrong).isEmpty();
  }

  private static String fold(String text) {
    return UCharacter.foldCase(text, UCharacter.FOLD_CASE_DEFAULT);
  }

  private static void list(StringBuilder table, String kind, UnicodeSet set) {
    for (UnicodeSet.EntryRange range : set.ranges()) {
      table.append("%s %X %X\n".formatted(kind, range.codepoint, range.codepointEnd));
    }
  }
}
