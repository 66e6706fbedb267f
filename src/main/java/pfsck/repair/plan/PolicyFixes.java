package pfsck.repair.plan;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import pfsck.ext4.edit.Attribute;
import pfsck.ext4.edit.AttributeStore;
import pfsck.ext4.format.Attributes;
import pfsck.ext4.format.Attributes.Known;
import pfsck.ext4.format.EncryptionContext;
import pfsck.ext4.format.Inode;
import pfsck.ext4.problem.DirectoryProblem;
import pfsck.ext4.problem.Finding;
import pfsck.ext4.problem.Value;

/** Fixes to the encryption policies of files and directories. */
final class PolicyFixes {
  private final Round round;
  private final AttributeStore store;

  PolicyFixes(Round round) {
    this.round = round;
    this.store = new AttributeStore(round.editor);
  }

  /** Whether an inode has a policy, and is not marked as encrypted. */
  boolean isUnflagged(long number) throws IOException {
    Inode inode = round.fs.readInode(number);
    return !inode.has(Inode.ENCRYPTED) && policyIn(listWithPolicy(inode)).isPresent();
  }

  /**
   * Whether an inode has its relative's key, with settings that no kernel knows in place of the
   * relative's good ones. Taking those loses nothing, and lets the key open the file again.
   */
  boolean needsSettingsOf(long number, long relative) throws IOException {
    EncryptionContext own = contextOf(number);
    EncryptionContext other = contextOf(relative);
    return own != null
        && other != null
        && own.hasKeyOf(other)
        && !own.hasKnownSettings()
        && other.hasKnownSettings();
  }

  void mend(long number, List<Finding> findings) throws IOException {
    Inode inode = round.fs.readInode(number);
    List<Attribute> all = listWithPolicy(inode);
    Optional<ByteBuffer> value = policyIn(all);
    EncryptionContext context = value.flatMap(EncryptionContext::of).orElse(null);
    if (context == null) {
      all.removeIf(attribute -> attribute.is(Known.ENCRYPTION));
      round.lost(number, "its encryption policy, if it had one");
    } else if (inode.has(Inode.ENCRYPTED)) {
      context.fitVersion();
      EncryptionContext model = modelFor(number, findings);
      if (model != null) {
        context.takeSettings(model);
      }
    }
    if (isInInode(inode)) {
      store.setInInode(inode, all);
    } else if (value.isPresent()) {
      long block = inode.attributeBlock();
      store.writeBlock(block, all, round.fs.readBlock(block).getInt(Attributes.BLOCK_REFERENCES));
    }
    inode.setFlags(
        context != null ? inode.flags() | Inode.ENCRYPTED : inode.flags() & ~Inode.ENCRYPTED);
    round.editor.writeInode(number, inode);
    round.setAside(number);
  }

  private @Nullable EncryptionContext modelFor(long number, List<Finding> findings)
      throws IOException {
    for (Finding finding : findings) {
      if (finding.problem() == DirectoryProblem.ENTRY_POLICY_MISMATCH) {
        long relative = finding.inode() == number ? finding.get(Value.TARGET) : finding.inode();
        if (needsSettingsOf(number, relative)) {
          return contextOf(relative);
        }
      }
    }
    return null;
  }

  private @Nullable EncryptionContext contextOf(long number) throws IOException {
    Optional<ByteBuffer> value = policyIn(listWithPolicy(round.fs.readInode(number)));
    return value.flatMap(EncryptionContext::of).orElse(null);
  }

  /** The inode's own attributes if the policy is among them, or else those of its block. */
  private List<Attribute> listWithPolicy(Inode inode) throws IOException {
    return isInInode(inode) ? store.inInode(inode) : store.inBlock(inode.attributeBlock());
  }

  private static boolean isInInode(Inode inode) {
    Attributes cursor = new Attributes();
    return cursor.wrap(inode) && cursor.find(Known.ENCRYPTION);
  }

  private static Optional<ByteBuffer> policyIn(List<Attribute> all) {
    return all.stream().filter(each -> each.is(Known.ENCRYPTION)).map(Attribute::value).findFirst();
  }
}
