package pfsck.check.directories;

import static pfsck.ext4.problem.DirectoryProblem.DOT_DOT_INVALID;
import static pfsck.ext4.problem.DirectoryProblem.DOT_INVALID;
import static pfsck.ext4.problem.DirectoryProblem.ENTRY_EXTRA_DOT;
import static pfsck.ext4.problem.DirectoryProblem.ENTRY_INODE_INVALID;
import static pfsck.ext4.problem.DirectoryProblem.ENTRY_LENGTH_INVALID;
import static pfsck.ext4.problem.DirectoryProblem.ENTRY_NAME_DUPLICATE;
import static pfsck.ext4.problem.DirectoryProblem.ENTRY_NAME_INVALID;
import static pfsck.ext4.problem.DirectoryProblem.ENTRY_TYPE_MISSING;
import static pfsck.ext4.problem.DirectoryProblem.ENTRY_TYPE_WRONG;
import static pfsck.ext4.problem.Finding.NONE;

import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import pfsck.check.inodes.InodePass;
import pfsck.check.state.DirectoryInfo;
import pfsck.check.state.EncryptionPolicies;
import pfsck.check.state.NamedEntry;
import pfsck.check.state.SharedState;
import pfsck.check.state.WorkerState;
import pfsck.ext4.format.Attributes;
import pfsck.ext4.format.DirectoryEntry;
import pfsck.ext4.format.Feature;
import pfsck.ext4.format.FileType;
import pfsck.ext4.format.Inode;
import pfsck.ext4.format.Layout;
import pfsck.ext4.problem.Problem;

/** The rules for the entries of one block or inline directory, and their claims. One per worker. */
public final class EntryRules implements InodePass.InlineDirectories {

  private static final byte[] LOST_AND_FOUND = "lost+found".getBytes(StandardCharsets.US_ASCII);

  private final WorkerState worker;
  private final SharedState shared;
  private final Layout layout;
  private final Claims claims;
  private final DirectoryEntry entry;
  private final NameRules names;
  private final DirectoryInfo inline = new DirectoryInfo();
  private final Attributes attributes = new Attributes();
  private final boolean typed;

  // The block in hand.
  private DirectoryInfo directory = inline;
  private long block;
  private int base;

  private int policy;

  public EntryRules(WorkerState worker) {
    this.worker = worker;
    this.shared = worker.shared();
    this.layout = shared.layout();
    this.claims = new Claims(worker);
    entry = new DirectoryEntry(layout);
    names = new NameRules(layout);
    typed = layout.has(Feature.FILETYPE);
  }

  /** What is known of the names of the block last checked. */
  NameRules names() {
    return names;
  }

  /** Checks the entries in {@code size} bytes, which begin with the dots if {@code first}. */
  void check(
      DirectoryInfo owner,
      long number,
      boolean first,
      ByteBuffer buffer,
      int offset,
      int size,
      int version) {
    begin(owner, number, offset, version);
    int end = offset + size;
    checkNames(buffer, first ? checkDots(buffer, offset, end) : offset, end);
  }

  /** An inline directory has no ".", a bare number for "..", and then two runs of entries. */
  @Override
  public void checkInline(long number, Inode inode) {
    inline.describe(worker, number, inode.generation(), inode.flags());
    begin(inline, NONE, inode.offset(), NameRules.UNHASHED);
    claims.dot(number);
    claimParent(inode.pointer(0));
    int map = inode.mapOffset();
    checkNames(inode.buffer(), map + Integer.BYTES, map + Inode.MAP_SIZE);
    if (attributes.wrap(inode) && attributes.find(Attributes.Known.INLINE_DATA)) {
      int start = attributes.valueStart();
      checkNames(inode.buffer(), start, start + (int) attributes.valueSize());
    }
  }

  private void begin(DirectoryInfo owner, long number, int offset, int version) {
    directory = owner;
    block = number;
    base = offset;

    policy =
        owner.has(Inode.ENCRYPTED) ? shared.policies().of(owner.number) : EncryptionPolicies.NONE;
    names.begin(owner, version);
  }

  /** Returns where the entries with names begin. */
  private int checkDots(ByteBuffer buffer, int offset, int end) {
    // A damaged "." counts all the same, or the link count would be reported too.
    claims.dot(directory.number);
    if (!entry.wrap(buffer, offset).fitsBefore(end)) {
      return offset;
    }
    if (!isDots(1) || entry.inode() != directory.number) {
      worker.findings().inBlock(DOT_INVALID, directory.number, block, entry.inode());
    }
    int second = offset + entry.length();
    if (second == end) {
      worker.findings().inBlock(DOT_DOT_INVALID, directory.number, block, 0);
    }
    if (!entry.wrap(buffer, second).fitsBefore(end)) {
      return second;
    }
    if (isDots(2)) {
      claimParent(entry.inode());
    } else {
      worker.findings().inBlock(DOT_DOT_INVALID, directory.number, block, entry.inode());
    }
    return second + entry.length();
  }

  private boolean isDots(int count) {
    if (entry.dots() != count || entry.buffer().get(entry.nameOffset() + count) != 0) {
      return false;
    }
    if (entry.type() != (typed ? FileType.DIRECTORY : FileType.UNKNOWN)) {
      reportType(typed ? FileType.DIRECTORY : FileType.UNKNOWN);
    }
    return true;
  }

  private void claimParent(long parent) {
    if (parent == Inode.ROOT || shared.system().mayBeNamed(parent)) {
      claims.dotDot(directory.number, parent);
    } else {
      worker.findings().inBlock(DOT_DOT_INVALID, directory.number, block, parent);
    }
  }

  private void checkNames(ByteBuffer buffer, int from, int end) {
    for (int at = from; at < end; at += entry.length()) {
      if (!entry.wrap(buffer, at).fitsBefore(end) || lacksStoredHash()) {
        reportLength(at, end);
        return;
      }
      if (entry.inode() != 0) {
        checkName();
      }
    }
  }

  private boolean lacksStoredHash() {
    return directory.storesHashes()
        && entry.inode() != 0
        && entry.dots() == 0
        && entry.length()
            < DirectoryEntry.sizeFor(entry.nameLength()) + DirectoryEntry.STORED_HASH_SIZE;
  }

  private void reportLength(int at, int end) {
    boolean hasHeader = end - at >= DirectoryEntry.HEADER_SIZE;
    worker
        .findings()
        .inBlock(
            ENTRY_LENGTH_INVALID,
            directory.number,
            block,
            at - base,
            hasHeader ? entry.length() : 0,
            hasHeader ? entry.nameLength() : 0,
            end - at);
  }

  private void checkName() {
    int length = entry.nameLength();
    if (length <= 2 && entry.dots() != 0) {
      report(ENTRY_EXTRA_DOT, 0);
      return;
    }
    if (!shared.system().mayBeNamed(entry.inode())) {
      report(ENTRY_INODE_INVALID, layout.inodes());
      return;
    }
    if (length == 0 || !names.add(entry)) {
      report(ENTRY_NAME_INVALID, 0);
    }
    if (length != 0 && names.repeated() != 0) {
      report(ENTRY_NAME_DUPLICATE, names.repeated());
    }
    if (directory.number == Inode.ROOT && Arrays.equals(entry.name(), LOST_AND_FOUND)) {
      shared.setLostAndFound(entry.inode());
    }
    if (policy != EncryptionPolicies.NONE
        && policy != EncryptionPolicies.DAMAGED
        && !shared.policies().demand(entry.inode(), policy)) {
      shared.disputed().set(entry.inode());
    }
    claimNamed();
  }

  private void claimNamed() {
    long target = entry.inode();
    int type = entry.type();
    if (!typed || type == FileType.UNKNOWN || type > FileType.SYMLINK) {
      claimUntyped(target, type);
    } else {
      claims.typed(directory.number, target, type);
    }
  }

  private void claimUntyped(long target, int type) {
    if (typed && type != FileType.UNKNOWN) {
      shared.disputed().set(target);
    } else if (typed || type != FileType.UNKNOWN) {
      reportType(FileType.UNKNOWN);
    }
    claims.untyped(directory.number, target);
  }

  private void reportType(int expected) {
    if (entry.type() == FileType.UNKNOWN) {
      report(ENTRY_TYPE_MISSING, 0);
    } else {
      worker
          .findings()
          .add(
              new NamedEntry(directory.number, block, base, entry)
                  .finding(ENTRY_TYPE_WRONG, entry.type(), expected));
    }
  }

  private void report(Problem problem, long value) {
    worker
        .findings()
        .add(new NamedEntry(directory.number, block, base, entry).finding(problem, value));
  }
}
