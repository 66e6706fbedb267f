package pfsck.base.io;

/** How a {@link FileDevice} treats the page cache. */
public enum Caching {
  /** Reads past it, so that an application's pages are never evicted. */
  DIRECT,
  /** Uses it where it holds the data already, and reads past it where that is faster. */
  AUTO,

  /** Reads through it, for a caller that will read the same blocks again. */
  KEEP
}
