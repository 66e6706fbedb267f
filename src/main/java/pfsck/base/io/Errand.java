package pfsck.base.io;

import java.io.IOException;

/**
 * Runs of blocks for a {@link Sweep} to fetch, in disk order, and what a worker does with them.
 * Several workers may receive pieces of one errand at once.
 */
public interface Errand<W> {
  /** What the blocks mean for the rest of the sweep. */
  enum Role {
    /** They lead nowhere. */
    FINAL,

    /** They may name blocks that lie just ahead, so a single disk is not hurried past them. */
    LEADING,

    /**
     * They name many blocks, so every sweep waits for them. They are put off while memory is short.
     */
    SOURCE
  }

  Role role();

  int runs();

  long start(int run);

  long length(int run);

  /** The piece's tag is its run. */
  void receive(W worker, Piece piece) throws IOException;
}
