package pfsck.base.io;

import java.nio.ByteBuffer;

/** Consecutive blocks that have been read. Valid until its reader moves on. */
public interface Piece {
  /** Which of the planned runs the blocks belong to. */
  int tag();

  /** The first block. */
  long block();

  /** The length in blocks. */
  int count();

  /** Whether the piece, which is then one block, could not be read. */
  boolean failed();

  ByteBuffer buffer();

  /** Where the piece starts in {@link #buffer}. */
  int offset();
}
