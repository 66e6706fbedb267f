package pfsck.repair.names;

import java.nio.ByteBuffer;
import java.util.Optional;
import java.util.OptionalInt;
import org.jspecify.annotations.Nullable;
import pfsck.ext4.format.BlockSeals;
import pfsck.ext4.format.DirectoryBlock;
import pfsck.ext4.format.Layout;
import pfsck.ext4.journal.OldCopies.Copy;

/**
 * A directory's block that no directory leads to: one without an owner, or a copy in the journal.
 *
 * @param seed that of the inode which signed it, where there are checksums
 * @param copy null for a block that lies in its own place
 */
record LooseBlock(long number, DirectoryBlock names, OptionalInt seed, @Nullable Copy copy) {
  static Optional<LooseBlock> of(
      Layout layout, BlockSeals seals, long number, ByteBuffer bytes, @Nullable Copy copy) {
    return DirectoryBlock.recognise(layout, bytes)
        .map(names -> new LooseBlock(number, names, seals.seedOfDirectory(bytes), copy));
  }

  /** Where a name was found, for the user. */
  String description() {
    return copy == null ? "block " + number + ", which had no owner" : copy.description();
  }
}
