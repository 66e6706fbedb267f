/**
 * Chooses a fix for each finding and makes it in an overlay, until a check finds nothing.
 *
 * <p>It may use base, ext4, check and the repair packages before it.
 */
package pfsck.repair.plan;
