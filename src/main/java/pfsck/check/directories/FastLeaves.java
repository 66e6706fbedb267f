package pfsck.check.directories;

import java.nio.ByteBuffer;
import pfsck.check.state.DirectoryIndex;
import pfsck.check.state.DirectoryInfo;
import pfsck.check.state.WorkerState;
import pfsck.ext4.format.DirectoryEntry;
import pfsck.ext4.format.Feature;
import pfsck.ext4.format.FileType;
import pfsck.ext4.format.Inode;
import pfsck.ext4.format.Layout;
import pfsck.ext4.format.LeafWords;
import pfsck.ext4.format.NameHash;
import pfsck.ext4.format.SystemInodes;

/**
 * The short way through pass 2, as {@code FastInodes} is for pass 1. It accepts a whole leaf if
 * every rule holds, and then records what {@link EntryRules} would; otherwise it records nothing.
 */
final class FastLeaves {
  private static final int REJECTED = -1;

  private final Claims claims;
  private final SystemInodes system;
  private final LeafWords leaf;
  private final FastNames names;
  private final NameHash nameHash;
  private final boolean enabled;

  // The entries in use of the leaf in hand.
  private final int[] places;
  private final int[] targets;
  private final int[] types;
  private int count;

  FastLeaves(WorkerState worker) {
    Layout layout = worker.shared().layout();
    int most = layout.blockSize() / DirectoryEntry.MIN_SIZE;
    claims = new Claims(worker);
    system = worker.shared().system();
    leaf = new LeafWords(layout);
    names = new FastNames(most);
    nameHash = new NameHash(layout);
    enabled = worker.shared().shortcuts() && layout.has(Feature.FILETYPE);
    places = new int[most];
    targets = new int[most];
    types = new int[most];
  }

  /** The leaf begins with the dots if {@code first}. */
  boolean accept(DirectoryInfo directory, boolean first, ByteBuffer buffer, int offset) {
    long number = directory.number;
    if (!enabled || directory.has(Inode.ENCRYPTED | Inode.CASEFOLD) || number == Inode.ROOT) {
      return false;
    }
    int[] words = leaf.load(buffer, offset);
    long parent = words[LeafWords.SHORTEST] & 0xFFFF_FFFFL;
    int from = first ? afterDots(words, number, parent) : 0;
    if (from == REJECTED || !gather(words, from) || !leaf.isSealed(buffer, directory.seed)) {
      return false;
    }
    if (first) {
      claims.dot(number);
      claims.dotDot(number, parent);
    }
    claims.typed(number, targets, types, count);
    return true;
  }

  /** Tells an index which hashes the leaf last accepted spans. */
  void describe(DirectoryIndex index, long logical, int hashVersion) {
    int[] words = leaf.array();
    long lowest = 0xFFFF_FFFFL;
    long highest = 0;
    for (int i = 0; i < count && hashVersion != NameRules.UNHASHED; i++) {
      int at = places[i];
      int length = LeafWords.nameLength(words[at + 1]);
      long hash = nameHash.of(hashVersion, words, at + LeafWords.NAME, length) & 0xFFFF_FFFFL;
      lowest = Math.min(lowest, hash);
      highest = Math.max(highest, hash);
    }
    index.setLeaf(hashVersion, logical, lowest, highest);
  }

  private int afterDots(int[] words, long directory, long parent) {
    int length = LeafWords.length(words[LeafWords.SHORTEST + 1]);
    int next = LeafWords.SHORTEST + (length >> 2);
    boolean usual =
        leaf.hasUsualDots(directory)
            && length >= DirectoryEntry.MIN_SIZE
            && (length & 3) == 0
            && next <= leaf.end()
            && (parent == Inode.ROOT || system.mayBeNamed(parent));
    return usual ? next : REJECTED;
  }

  /** Lists the entries in use, and says whether all entries are right. */
  private boolean gather(int[] words, int from) {
    int end = leaf.end();
    int found = 0;

    int at = from;
    names.clear();
    while (at + LeafWords.SHORTEST <= end) {
      int target = words[at];
      int header = words[at + 1];
      int length = LeafWords.length(header);
      int nameLength = LeafWords.nameLength(header);
      int next = at + (length >> 2);
      int used = at + LeafWords.NAME + ((nameLength + 3) >> 2);
      if ((length & 3) != 0 || next < used || next > end || length < DirectoryEntry.MIN_SIZE) {
        return false;
      }
      if (target != 0) {
        int type = LeafWords.type(header);
        // A name of one or two bytes may be dots.
        if ((nameLength <= 2 && (nameLength == 0 || (words[at + LeafWords.NAME] & 0xFF) == '.'))
            || type == FileType.UNKNOWN
            || type > FileType.SYMLINK
            || !system.mayBeNamed(target & 0xFFFF_FFFFL)
            || !names.add(words, at + LeafWords.NAME, nameLength)) {
          return false;
        }
        places[found] = at;
        targets[found] = target;
        types[found++] = type;
      }
      at = next;
    }
    count = found;
    return at == end;
  }
}
