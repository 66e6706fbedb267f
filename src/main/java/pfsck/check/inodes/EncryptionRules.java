package pfsck.check.inodes;

import static pfsck.ext4.problem.InodeProblem.ENCRYPTION_POLICY_INVALID;
import static pfsck.ext4.problem.InodeProblem.ENCRYPTION_POLICY_MISSING;

import java.nio.ByteBuffer;
import pfsck.check.state.EncryptionPolicies;
import pfsck.check.state.EncryptionPolicies.Policy;
import pfsck.check.state.SharedState;
import pfsck.check.state.WorkerState;
import pfsck.ext4.format.Attributes;
import pfsck.ext4.format.Attributes.Known;
import pfsck.ext4.format.EncryptionContext;
import pfsck.ext4.format.Inode;

/** Finds an encrypted inode's policy, and records it for comparison with its directory's. */
final class EncryptionRules {

  private final WorkerState worker;
  private final SharedState shared;
  private final AttributeRules attributeRules;
  private final Attributes attributes = new Attributes();

  // Neighbouring inodes nearly always share a policy, which spares the shared table.
  private Policy last = new Policy(0, 0, 0);
  private int lastNumber;

  EncryptionRules(WorkerState worker, AttributeRules attributeRules) {
    this.attributeRules = attributeRules;
    this.worker = worker;
    this.shared = worker.shared();
  }

  void check(long number, Inode inode) {
    shared.policies().record(number, policyOf(number, inode));
  }

  private int policyOf(long number, Inode inode) {
    if (!(attributes.wrap(inode) && attributes.find(Known.ENCRYPTION))) {
      long block = attributeRules.usableBlock(inode);
      ByteBuffer buffer = block == 0 ? null : worker.fileBlocks().read(number, block, 0);
      if (block != 0 && buffer == null) {
        return EncryptionPolicies.DAMAGED;
      }
      if (buffer == null
          || !attributes.wrapBlock(buffer, 0, shared.layout().blockSize())
          || !attributes.find(Known.ENCRYPTION)) {
        worker.findings().inInode(ENCRYPTION_POLICY_MISSING, number);
        return EncryptionPolicies.DAMAGED;
      }
    }
    ByteBuffer buffer = attributes.buffer();
    int at = attributes.valueStart();
    long size = attributes.valueSize();
    int version = size == 0 ? 0 : Byte.toUnsignedInt(buffer.get(at));
    if (version > 2) {
      return EncryptionPolicies.NEWER;
    }
    if (version == 1 && size == EncryptionContext.VERSION_1_SIZE) {
      return number(buffer.getLong(at), buffer.getInt(at + 8), 0);
    }
    if (version == 2 && size == EncryptionContext.VERSION_2_SIZE) {
      return number(buffer.getLong(at), buffer.getLong(at + 8), buffer.getLong(at + 16));
    }
    worker.findings().inInode(ENCRYPTION_POLICY_INVALID, number, size, version);
    return EncryptionPolicies.DAMAGED;
  }

  private int number(long head, long middle, long tail) {
    if (head != last.head() || middle != last.middle() || tail != last.tail()) {
      last = new Policy(head, middle, tail);
      lastNumber = shared.policies().number(last);
    }
    return lastNumber;
  }
}
