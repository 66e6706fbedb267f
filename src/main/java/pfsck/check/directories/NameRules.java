package pfsck.check.directories;

import java.util.Arrays;
import pfsck.check.state.DirectoryInfo;
import pfsck.ext4.format.DirectoryEntry;
import pfsck.ext4.format.FoldedName;
import pfsck.ext4.format.Inode;
import pfsck.ext4.format.Layout;
import pfsck.ext4.format.NameHash;
import pfsck.ext4.format.Superblock;
import pfsck.ext4.format.Views;

/**
 * Judges the names of one directory block: whether each is valid and new, and which hashes they
 * span. What a name may be, and when two are the same, depends on encryption and case folding.
 */
final class NameRules {
  /** The hash version of a block that no valid index leads to. */
  static final int UNHASHED = -1;

  private static final int SHORTEST_ENCRYPTED_NAME = 16;

  private final NameSet names;
  private final NameHash nameHash;
  private final DirectoryEntry earlier;
  private final FoldedName folded = new FoldedName();
  private final boolean strict;
  private boolean encrypted;
  private boolean folding;
  private int hashVersion;
  private long lowestHash;
  private long highestHash;
  private long repeated;

  NameRules(Layout layout) {
    names = new NameSet(layout.blockSize() / DirectoryEntry.MIN_SIZE);
    nameHash = new NameHash(layout);
    earlier = new DirectoryEntry(layout);
    strict = (layout.superblock().get(Superblock.Field.ENCODING_FLAGS) & FoldedName.STRICT) != 0;
  }

  void begin(DirectoryInfo directory, int version) {
    encrypted = directory.has(Inode.ENCRYPTED);
    folding = directory.foldsNames();
    hashVersion = version;
    lowestHash = 0xFFFF_FFFFL;
    highestHash = 0;
    names.clear();
  }

  /** The lowest hash in the block; above the highest if it has none. */
  long lowestHash() {
    return lowestHash;
  }

  long highestHash() {
    return highestHash;
  }

  /** Adds a name that is not empty, and says whether the directory may hold it. */
  boolean add(DirectoryEntry entry) {
    int length = entry.nameLength();
    int hash = names.hash(entry.buffer(), entry.nameOffset(), length);
    boolean valid = encrypted ? length >= SHORTEST_ENCRYPTED_NAME : !names.sawForbiddenByte();
    if (folding) {
      valid &= folded.fold(entry.buffer(), entry.nameOffset(), length) || !strict;
      int version = hashVersion == UNHASHED ? NameHash.HALF_MD4 : hashVersion;
      int ofFolded = nameHash.of(version, folded.buffer(), 0, folded.length());
      noteHash(ofFolded);
      hash = ofFolded >>> 1;
    } else if (hashVersion == NameHash.SIPHASH) {
      noteHash(entry.storedHash() & ~1);
    } else if (hashVersion != UNHASHED) {
      noteHash(nameHash.of(hashVersion, entry.buffer(), entry.nameOffset(), length));
    }
    repeated = findTwin(entry, hash);
    return valid;
  }

  /** The inode of an earlier entry with the name last added, or 0. */
  long repeated() {
    return repeated;
  }

  private void noteHash(int hash) {
    lowestHash = Math.min(lowestHash, Integer.toUnsignedLong(hash));
    highestHash = Math.max(highestHash, Integer.toUnsignedLong(hash));
  }

  private long findTwin(DirectoryEntry entry, int hash) {
    int place = names.add(hash, entry.offset());
    while (place != NameSet.ABSENT) {
      if (Arrays.equals(comparable(entry), comparable(earlier.wrap(entry.buffer(), place)))) {
        return earlier.inode();
      }
      place = names.addAfterCollision(hash, entry.offset());
    }
    return 0;
  }

  private byte[] comparable(DirectoryEntry entry) {
    if (!folding) {
      return entry.name();
    }
    folded.fold(entry.buffer(), entry.nameOffset(), entry.nameLength());
    return Views.bytes(folded.buffer(), 0, folded.length());
  }
}
