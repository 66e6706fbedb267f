package pfsck.fuzz;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import net.jqwik.api.Example;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.Size;
import pfsck.testing.Checked;

/** A quick, seeded slice of what {@code scripts/fuzz} does. */
class ParserTest {
  private static final Map<Parser, List<Specimen>> SPECIMENS = new EnumMap<>(Parser.class);

  private static List<Specimen> specimens(Parser parser) {
    return SPECIMENS.computeIfAbsent(parser, Parser::specimens);
  }

  /** Damage that was already there could stop a check before it reaches the fuzzed structure. */
  @Example
  void startsFromImagesThatCanBeChecked() {
    for (Parser parser : Parser.values()) {
      for (Specimen specimen : specimens(parser)) {
        assertThat(specimen.sites()).isNotEmpty();
        assertThat(Checked.checkOnce(specimen.image(), 1).report().reason()).isNull();
      }
    }
  }

  @Property(tries = 1200, seed = "1")
  void noBytesBreakTheCheck(@ForAll Parser parser, @ForAll @Size(min = 7, max = 80) byte[] input) {
    Parser.with(specimens(parser), input, Parser::survives);
  }
}
