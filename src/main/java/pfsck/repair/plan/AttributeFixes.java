package pfsck.repair.plan;

import static pfsck.ext4.problem.AttributeProblem.ATTRIBUTE_BLOCK_CHECKSUM_WRONG;
import static pfsck.ext4.problem.AttributeProblem.ATTRIBUTE_BLOCK_CLAIMED_TWICE;
import static pfsck.ext4.problem.AttributeProblem.ATTRIBUTE_BLOCK_INVALID;
import static pfsck.ext4.problem.AttributeProblem.ATTRIBUTE_HASH_WRONG;
import static pfsck.ext4.problem.AttributeProblem.ATTRIBUTE_LIST_OVERRUNS;
import static pfsck.ext4.problem.AttributeProblem.ATTRIBUTE_NAMESPACE_MISSING;
import static pfsck.ext4.problem.AttributeProblem.VALUE_INODE_CHECKSUM_WRONG;
import static pfsck.ext4.problem.AttributeProblem.VALUE_INODE_REFERENCES_WRONG;
import static pfsck.ext4.problem.MapProblem.BLOCKS_CLAIMED_TWICE;

import it.unimi.dsi.fastutil.longs.LongOpenHashSet;
import it.unimi.dsi.fastutil.longs.LongSet;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import pfsck.base.collect.Bitmap;
import pfsck.ext4.edit.Attribute;
import pfsck.ext4.edit.AttributeStore;
import pfsck.ext4.edit.EditedFile;
import pfsck.ext4.edit.Editor;
import pfsck.ext4.format.Attributes;
import pfsck.ext4.format.Feature;
import pfsck.ext4.format.FileType;
import pfsck.ext4.format.Inode;
import pfsck.ext4.format.Layout;
import pfsck.ext4.format.Views;
import pfsck.ext4.problem.Finding;
import pfsck.ext4.problem.Name;
import pfsck.ext4.problem.Problem;
import pfsck.ext4.problem.Value;

/** Fixes to extended attributes, and to the blocks and inodes that hold them. */
final class AttributeFixes {
  private static final int ACCESS_ACL = 2;
  private static final int DEFAULT_ACL = 3;

  private final Round round;
  private final Editor editor;
  private final Layout layout;
  private final AttributeStore store;
  private final LongSet sharedClusters = new LongOpenHashSet();
  private @Nullable Map<Long, List<Long>> users;

  AttributeFixes(Round round) {
    this.round = round;
    this.editor = round.editor;
    this.layout = round.layout;
    this.store = new AttributeStore(editor);
  }

  void mendBlock(long number, List<Finding> findings) throws IOException {
    for (Finding finding : findings) {
      Problem problem = finding.problem();
      long block = finding.block();
      if (problem == ATTRIBUTE_BLOCK_CHECKSUM_WRONG) {
        reseal(block, round.fs.readBlock(block));
      } else if (problem == ATTRIBUTE_BLOCK_INVALID) {
        mendHeader(number, block);
      } else if (problem == ATTRIBUTE_BLOCK_CLAIMED_TWICE) {
        if (!mayStay(block)) {
          move(block);
        }
      } else {
        long low = block & 0xFFFF_FFFFL;
        boolean onlyHigh = low != block && low != 0 && !store.inBlock(low).isEmpty();
        setBlock(number, onlyHigh ? low : 0);
      }
    }
  }

  private void reseal(long block, ByteBuffer bytes) throws IOException {
    store.seal(block, bytes, Integer.toUnsignedLong(bytes.getInt(Attributes.BLOCK_REFERENCES)));
  }

  private void mendHeader(long number, long block) throws IOException {
    ByteBuffer bytes = round.fs.readBlock(block);
    boolean oneFault =
        bytes.getInt(0) == Attributes.MAGIC || bytes.getInt(Attributes.BLOCK_SPAN) == 1;
    if (oneFault
        && round.isUnclaimed(block)
        && round.remains.clusters().marks(layout.clusterOf(block))) {
      editor.space().markBlocks(block, 1, true);
      reseal(block, bytes.putInt(0, Attributes.MAGIC).putInt(Attributes.BLOCK_SPAN, 1));
    } else if (round.work.abandonedAttributeBlocks.add(block)) {
      setBlock(number, 0);
    } else {
      repointUsers(block, 0);
    }
  }

  /**
   * Files move out of an attribute block's way, unless they may share blocks. Nothing else does.
   */
  private boolean mayStay(long block) {
    long cluster = layout.clusterOf(block);
    return sharedClusters.add(cluster)
        && !round.survey.metadata().clusters().get(cluster)
        && !layout.has(Feature.SHARED_BLOCKS)
        && !round.found(Inode.BAD_BLOCKS, BLOCKS_CLAIMED_TWICE);
  }

  private void move(long block) throws IOException {
    long copy = editor.space().allocate(block);
    reseal(copy, round.fs.readBlock(block));
    repointUsers(block, copy);
  }

  /** The check names one user of a block, so the others are found in a pass of our own. */
  private void repointUsers(long block, long other) throws IOException {
    for (long number : usersOf(block)) {
      setBlock(number, other);
    }
  }

  private List<Long> usersOf(long block) throws IOException {
    if (users == null) {
      users = findUsers();
    }
    return users.getOrDefault(block, List.of());
  }

  private Map<Long, List<Long>> findUsers() throws IOException {
    Map<Long, List<Long>> found = new HashMap<>();
    for (Finding finding : round.survey.report().findings()) {
      Fix fix = FixTable.of(finding.problem());
      if (fix == Fix.MEND_ATTRIBUTE_BLOCK || fix == Fix.SET_USERS) {
        found.put(finding.block(), new ArrayList<>());
      }
    }
    Bitmap inUse = round.survey.inodesInUse();
    long end = layout.inodes() + 1;
    for (long number = inUse.nextSet(1, end);
        number < end;
        number = inUse.nextSet(number + 1, end)) {
      round.work.cancellation.check();
      List<Long> list =
          round.fs.hasInode(number) ? found.get(round.fs.readInode(number).attributeBlock()) : null;
      if (list != null) {
        list.add(number);
      }
    }
    return found;
  }

  private void setBlock(long number, long block) throws IOException {
    EditedFile file = editor.open(number);
    long recorded = file.inode().blockCount();
    file.inode().setAttributeBlock(block);
    file.save();
    // A count that was right without the block shows that the file never had one.
    if (block == 0 && file.inode().blockCount() != recorded) {
      round.lost(number, "the attributes in its block");
    }
  }

  /** Keeps only the attribute that holds inline data. The block is left for the count to free. */
  void dropAll(long number) throws IOException {
    EditedFile file = editor.open(number);
    List<Attribute> kept = store.inInode(file.inode());
    kept.removeIf(attribute -> !attribute.is(Attributes.Known.INLINE_DATA));
    store.setInInode(file.inode(), kept);
    file.inode().setAttributeBlock(0);
    file.save();
    round.lost(number, "its attributes");
  }

  void mendLists(long number, List<Finding> findings) throws IOException {
    EditedFile file = editor.open(number);
    Inode inode = file.inode();
    if (Round.has(findings, VALUE_INODE_CHECKSUM_WRONG)) {
      inode.setAccessTime(new Evidence(round).valueChecksum(inode));
    }
    Attributes cursor = new Attributes();
    List<Finding> inInode = at(findings, Finding.NONE);
    if (!inInode.isEmpty() && cursor.wrap(inode)) {
      List<Attribute> all = salvage(number, cursor, inInode);
      while (!store.setInInode(inode, all)) {
        drop(number, all.remove(all.size() - 1).name());
      }
    }
    long block = inode.attributeBlock();
    if (block != 0 && !at(findings, block).isEmpty()) {
      ByteBuffer bytes = round.fs.readBlock(block);
      cursor.wrapBlock(bytes, 0, layout.blockSize());
      List<Attribute> all = salvage(number, cursor, at(findings, block));
      long references = Integer.toUnsignedLong(bytes.getInt(Attributes.BLOCK_REFERENCES));
      while (!store.writeBlock(block, all, references)) {
        drop(number, all.remove(all.size() - 1).name());
      }
    }
    file.save();
  }

  private static List<Finding> at(List<Finding> findings, long block) {
    return findings.stream()
        .filter(each -> each.block() == block && each.problem() != VALUE_INODE_CHECKSUM_WRONG)
        .toList();
  }

  /** Keeps each attribute that has a name and a value. A wrong hash alone is computed again. */
  private List<Attribute> salvage(long number, Attributes cursor, List<Finding> findings)
      throws IOException {
    List<Attribute> all = new ArrayList<>();
    for (; cursor.atEntry(); cursor.next()) {
      Name name = new Name(cursor.name());
      List<Finding> own =
          findings.stream().filter(each -> Objects.equals(name, each.name())).toList();
      boolean named =
          (cursor.nameLength() > 0 && cursor.namespace() != 0)
              || cursor.namespace() == ACCESS_ACL
              || cursor.namespace() == DEFAULT_ACL;
      boolean readable = cursor.valueInode() != 0 ? hasHolder(cursor) : cursor.valueFits();
      // A name that has grown into its padding is cut back, unless a value inode's hash covers it.
      int length = cursor.lengthBeforeZero();
      named &=
          length == cursor.nameLength()
              || (length > 0 && cursor.valueInode() == 0 && cursor.valueSize() > 0);
      if (!named || !readable || Round.has(own, ATTRIBUTE_NAMESPACE_MISSING)) {
        drop(number, ByteBuffer.wrap(cursor.name()));
        continue;
      }
      if (cursor.valueInode() != 0 && Round.has(own, ATTRIBUTE_HASH_WRONG)) {
        int checksum = new Evidence(round).valueChecksum(round.fs.readInode(cursor.valueInode()));
        // Linux before 6.2 accepts only its own machine's signedness.
        cursor.setHash(cursor.computeHash(layout.hashesSignedBytes(), checksum));
      }
      Attribute attribute = AttributeStore.at(cursor);
      attribute.name().limit(length);
      all.add(attribute);
    }
    if (Round.has(findings, ATTRIBUTE_LIST_OVERRUNS)) {
      round.lost(number, "any attributes after the damaged one");
    }
    return all;
  }

  private boolean hasHolder(Attributes cursor) throws IOException {
    long number = cursor.valueInode();
    if (!layout.has(Feature.EA_INODE)
        || !round.system.mayBeNamed(number)
        || !round.isLive(number)) {
      return false;
    }
    return cursor.isHeldBy(round.fs.readInode(number));
  }

  private void drop(long number, ByteBuffer name) {
    round.lost(number, "attribute \"" + new Name(Views.bytes(name, 0, name.limit())) + "\"");
  }

  void setUsers(List<Finding> findings) throws IOException {
    for (Finding finding : findings) {
      if (finding.problem() == VALUE_INODE_REFERENCES_WRONG) {
        Inode inode = round.fs.readInode(finding.inode());
        inode.setValueReferences(finding.get(Value.EXPECTED));
        editor.writeInode(finding.inode(), inode);
      } else {
        store.seal(
            finding.block(), round.fs.readBlock(finding.block()), finding.get(Value.EXPECTED));
        moveInlineTargets(finding.block());
      }
    }
  }

  /**
   * e2fsck does not count an inline symlink as a user, so the count suits both only without one.
   */
  private void moveInlineTargets(long block) throws IOException {
    for (long number : layout.has(Feature.INLINE_DATA) ? usersOf(block) : List.<Long>of()) {
      Inode inode = round.fs.readInode(number);
      if (inode.type() == FileType.SYMLINK && inode.has(Inode.INLINE_DATA)) {
        new Symlinks(round).mend(number);
      }
    }
  }
}
