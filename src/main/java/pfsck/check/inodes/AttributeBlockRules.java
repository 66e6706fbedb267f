package pfsck.check.inodes;

import static pfsck.ext4.problem.AttributeProblem.ATTRIBUTE_BLOCK_CHECKSUM_WRONG;
import static pfsck.ext4.problem.AttributeProblem.ATTRIBUTE_BLOCK_INVALID;

import java.nio.ByteBuffer;
import pfsck.base.io.Piece;
import pfsck.check.state.WorkerState;
import pfsck.ext4.format.Attributes;
import pfsck.ext4.format.Layout;

/** The rules for an attribute block that need not know who uses it. One per worker. */
final class AttributeBlockRules {
  static final long INVALID = -1;

  private final WorkerState worker;
  private final Layout layout;
  private final AttributeRules rules;
  private final Attributes list = new Attributes();

  AttributeBlockRules(WorkerState worker) {
    this.worker = worker;
    this.layout = worker.shared().layout();
    this.rules = new AttributeRules(worker);
  }

  /** Reports under this owner. Returns how many users the block records, or {@link #INVALID}. */
  long check(Piece piece, long owner) {
    ByteBuffer buffer = piece.buffer();
    int offset = piece.offset();
    long block = piece.block();
    long span = Integer.toUnsignedLong(buffer.getInt(offset + Attributes.BLOCK_SPAN));
    if (!list.wrapBlock(buffer, offset, layout.blockSize()) || span != 1) {
      long magic = Integer.toUnsignedLong(buffer.getInt(offset));
      worker.findings().inBlock(ATTRIBUTE_BLOCK_INVALID, owner, block, magic, span);
      return INVALID;
    }
    if (layout.hasChecksums()) {
      worker
          .findings()
          .compare(
              ATTRIBUTE_BLOCK_CHECKSUM_WRONG,
              owner,
              block,
              buffer.getInt(offset + Attributes.BLOCK_CHECKSUM),
              worker.checksums().ofAttributeBlock(block, buffer, offset));
    }
    rules.checkList(list, owner, block);
    return Integer.toUnsignedLong(buffer.getInt(offset + Attributes.BLOCK_REFERENCES));
  }

  /** Whether {@link #check} would read other inodes, and count references to them. */
  boolean refersToInodes(Piece piece) {
    if (list.wrapBlock(piece.buffer(), piece.offset(), layout.blockSize())) {
      for (; list.atEntry(); list.next()) {
        if (list.valueInode() != 0) {
          return true;
        }
      }
    }
    return false;
  }
}
