package pfsck.check;

import static pfsck.problem.InodeProblem.ENCRYPTION_POLICY_INVALID;
import static pfsck.problem.InodeProblem.ENCRYPTION_POLICY_MISSING;

import java.nio.ByteBuffer;
import pfsck.check.Policies.Policy;
import pfsck.format.Attributes;
import pfsck.format.Attributes.Known;
import pfsck.format.Inode;

/** Finds an encrypted inode's policy, and records it for comparison with its directory's. */
final class EncryptionRules {
  private static final int VERSION_1_SIZE = 28;
  private static final int VERSION_2_SIZE = 40;

  private final Worker worker;
  private final Ledger ledger;
  private final Attributes attributes = new Attributes();

  // Neighbouring inodes nearly always share a policy, which spares the shared table.
  private Policy last = new Policy(0, 0, 0);
  private int lastNumber;

  EncryptionRules(Worker worker) {
    this.worker = worker;
    this.ledger = worker.ledger;
  }

  void check(long number, Inode inode) {
    ledger.policies.record(number, policyOf(number, inode));
  }

  private int policyOf(long number, Inode inode) {
    if (!(attributes.wrap(inode) && attributes.find(Known.ENCRYPTION))) {
      long block = worker.attributeRules.usableBlock(inode);
      ByteBuffer buffer = block == 0 ? null : worker.fileBlocks.read(number, block, 0);
      if (block != 0 && buffer == null) {
        return Policies.DAMAGED;
      }
      if (buffer == null
          || !attributes.wrapBlock(buffer, 0, ledger.layout.blockSize())
          || !attributes.find(Known.ENCRYPTION)) {
        worker.findings.inInode(ENCRYPTION_POLICY_MISSING, number);
        return Policies.DAMAGED;
      }
    }
    ByteBuffer buffer = attributes.buffer();
    int at = attributes.valueStart();
    long size = attributes.valueSize();
    int version = size == 0 ? 0 : Byte.toUnsignedInt(buffer.get(at));
    if (version > 2) {
      return Policies.NEWER;
    }
    if (version == 1 && size == VERSION_1_SIZE) {
      return number(buffer.getLong(at), buffer.getInt(at + 8), 0);
    }
    if (version == 2 && size == VERSION_2_SIZE) {
      return number(buffer.getLong(at), buffer.getLong(at + 8), buffer.getLong(at + 16));
    }
    worker.findings.inInode(ENCRYPTION_POLICY_INVALID, number, size, version);
    return Policies.DAMAGED;
  }

  private int number(long head, long middle, long tail) {
    if (head != last.head() || middle != last.middle() || tail != last.tail()) {
      last = new Policy(head, middle, tail);
      lastNumber = ledger.policies.number(last);
    }
    return lastNumber;
  }
}
