/**
 * Takes a consistent view of a mounted volume. Each method is a {@code ViewSource}.
 *
 * <p>It may use base, ext4, check and scrub.volume.
 */
package pfsck.scrub.source;
