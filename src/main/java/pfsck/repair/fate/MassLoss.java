package pfsck.repair.fate;

import java.util.List;
import pfsck.base.text.Numbers;

/**
 * Why a plan is refused: it would drop most of the files that still look whole.
 *
 * @param dropped how many of them it would drop
 * @param whole how many there are
 * @param examples the paths, or else the numbers, of the first few
 */
public record MassLoss(long dropped, long whole, List<String> examples) {
  /** What would be lost, as one sentence without its full stop. */
  public String description() {
    return "This repair would drop "
        + Numbers.grouped(dropped)
        + " of the "
        + Numbers.grouped(whole)
        + " files and directories that still look whole, such as "
        + String.join(", ", examples);
  }
}
