/**
 * What a mount does, in an overlay: choose a superblock, replay the journal and release orphans.
 * Start at {@link pfsck.ext4.recovery.Recovery}.
 *
 * <p>It may use base and every other ext4 package.
 */
package pfsck.ext4.recovery;
