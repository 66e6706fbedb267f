package pfsck.repair.names;

import it.unimi.dsi.fastutil.longs.Long2ObjectMap;
import it.unimi.dsi.fastutil.longs.Long2ObjectOpenHashMap;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import pfsck.ext4.format.DirectoryBlock.Entry;
import pfsck.ext4.format.FileType;
import pfsck.ext4.format.Inode;
import pfsck.ext4.journal.OldCopies;
import pfsck.ext4.journal.OldCopies.Copy;
import pfsck.ext4.problem.Name;
import pfsck.repair.evidence.Remains;

/**
 * The names that loose directory blocks know for files which lack one. Only a file that is in use
 * gets a name, so no deleted file comes back, and only from a block that is not older than the
 * file.
 */
public final class OldNames {
  /**
   * A name that an inode had.
   *
   * @param directory 0 if it is not known, or is known to have changed
   * @param source where the name was found, for the user
   */
  public record OldName(long directory, Name name, String source) {}

  private final Long2ObjectMap<List<OldName>> byInode = new Long2ObjectOpenHashMap<>();
  private final List<OldName> ofLostFiles = new ArrayList<>();

  /** Searches the stray blocks, and then the newest copy of each block in the journal. */
  public void collect(Remains remains, @Nullable StrayBlocks strays, @Nullable OldCopies journal)
      throws IOException {
    List<LooseBlock> blocks = new ArrayList<>();
    if (strays != null) {
      blocks.addAll(strays.stillLoose(remains));
    }
    if (journal != null) {
      LooseBlock.forEachCopy(
          remains,
          journal,
          (number, copy) -> true,
          (block, copy) -> {
            if (anyFits(remains, block)) {
              blocks.add(block);
            }
          });
    }
    BlockOwners owners = new BlockOwners(remains, blocks);
    for (LooseBlock block : blocks) {
      remains.cancellation().check();
      long owner = owners.of(block);
      for (Entry entry : block.names().entries()) {
        take(remains, block, owner, entry);
      }
    }
  }

  private static boolean anyFits(Remains remains, LooseBlock block) throws IOException {
    for (Entry entry : block.names().entries()) {
      if (fits(remains, entry)) {
        return true;
      }
    }
    return false;
  }

  /** Whether an entry's file lacks a name, and has the type that the entry gives. */
  static boolean fits(Remains remains, Entry entry) throws IOException {
    return (entry.type() == FileType.UNKNOWN
            || entry.type() == remains.survey().typeOf(entry.inode()))
        && remains.lacksName(entry.inode());
  }

  private void take(Remains remains, LooseBlock block, long owner, Entry entry) throws IOException {
    long number = entry.inode();
    if (!remains.isOrdinary(number)) {
      return;
    }
    Inode inode = remains.fs().readInode(number);
    Copy copy = block.copy();
    if (fits(remains, entry)) {
      if (copy == null || !inode.born().isAfter(copy.time())) {
        long parent = remains.dotDotOfNameless(number);
        long directory = parent == 0 || parent == owner ? owner : 0;
        byInode
            .computeIfAbsent(number, unused -> new ArrayList<>())
            .add(new OldName(directory, new Name(entry.name().array()), block.description()));
      }
    } else if (copy == null
        && remains.isOrdinary(owner)
        && remains.isDestroyed(number, inode)
        && remains.clusters().isBelievedFor(remains.fs().layout().clusterOf(block.number()))) {
      ofLostFiles.add(new OldName(owner, new Name(entry.name().array()), block.description()));
    }
  }

  /** An inode's old names, the most trusted first. */
  public List<OldName> of(long inode) {
    return byInode.getOrDefault(inode, List.of());
  }

  /** Forgets an inode's names, so that one which did not help is not tried for ever. */
  public void forget(long inode) {
    byInode.remove(inode);
  }

  /** The names in stray blocks whose files are destroyed. */
  public List<OldName> ofLostFiles() {
    return ofLostFiles;
  }
}
