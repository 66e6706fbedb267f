package pfsck.scrub.source;

/**
 * The snapshot of a scrub. Sizes are in bytes, and 0 for a thin snapshot.
 *
 * @param size at its end, after any growth
 * @param limit the size that it could have grown to
 * @param left it could not be removed
 */
public record SnapshotUse(
    String name, boolean thin, long size, long used, long limit, boolean left) {}
