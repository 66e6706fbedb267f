package pfsck.check;

import static org.assertj.core.api.Assertions.assertThat;

import java.lang.reflect.Method;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;

class JvmOptionsTest {
  /** The JVM ignores a hint for a method that was renamed, and only the benchmark would show it. */
  @Test
  void everyCompilerHintNamesAMethod() throws Exception {
    String options = Files.readString(Path.of("src/main/dist/lib/jvm.options"));
    List<MatchResult> hints =
        Pattern.compile("inline,([\\w.]+)::(\\S+)").matcher(options).results().toList();

    assertThat(hints).isNotEmpty();
    for (MatchResult hint : hints) {
      assertThat(
              Arrays.stream(Class.forName(hint.group(1)).getDeclaredMethods()).map(Method::getName))
          .as(hint.group())
          .anyMatch(name -> name.matches(hint.group(2).replace("*", ".*")));
    }
  }
}
