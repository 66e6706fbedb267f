package pfsck.repair.names;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Optional;
import java.util.OptionalInt;
import org.jspecify.annotations.Nullable;
import pfsck.ext4.format.BlockSeals;
import pfsck.ext4.format.DirectoryBlock;
import pfsck.ext4.format.Layout;
import pfsck.ext4.journal.OldCopies;
import pfsck.ext4.journal.OldCopies.Copy;
import pfsck.repair.evidence.Remains;

/**
 * A directory's block that no directory leads to: one without an owner, or a copy in the journal.
 *
 * @param seed that of the inode which signed it, where there are checksums
 * @param copy null for a block that lies in its own place
 */
record LooseBlock(long number, DirectoryBlock names, OptionalInt seed, @Nullable Copy copy) {
  /** Decides whether a copy is worth parsing. */
  interface Filter {
    boolean accepts(long number, Copy copy) throws IOException;
  }

  interface Visitor {
    void visit(LooseBlock block, Copy copy) throws IOException;
  }

  static Optional<LooseBlock> of(
      Layout layout, BlockSeals seals, long number, ByteBuffer bytes, @Nullable Copy copy) {
    return DirectoryBlock.recognise(layout, bytes)
        .map(names -> new LooseBlock(number, names, seals.seedOfDirectory(bytes), copy));
  }

  /** Visits the newest copy of each directory block in the journal. */
  static void forEachCopy(Remains remains, OldCopies journal, Filter filter, Visitor visitor)
      throws IOException {
    Layout layout = remains.fs().layout();
    BlockSeals seals = new BlockSeals(layout);
    for (long number : journal.blocks()) {
      remains.cancellation().check();
      if (!layout.holdsRun(number, 1) || remains.survey().metadata().contains(number)) {
        continue;
      }
      Copy copy = journal.newest(number, any -> true).orElse(null);
      if (copy != null && filter.accepts(number, copy)) {
        Optional<LooseBlock> block = of(layout, seals, number, copy.bytes(), copy);
        if (block.isPresent()) {
          visitor.visit(block.get(), copy);
        }
      }
    }
  }

  /** Where a name was found, for the user. */
  String description() {
    return copy == null ? "block " + number + ", which had no owner" : copy.description();
  }
}
