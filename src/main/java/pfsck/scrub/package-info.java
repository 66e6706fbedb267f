/**
 * Scrubs mounted file systems, and records the results.
 *
 * <p>It may use base, ext4, check and the packages within it, but never repair.
 */
package pfsck.scrub;
