/**
 * Finds the volumes that can be scrubbed, and locks them.
 *
 * <p>It may use base, ext4 and check.
 */
package pfsck.scrub.volume;
