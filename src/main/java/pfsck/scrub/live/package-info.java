/**
 * A consistent view of a mounted file system without a snapshot. The check records the blocks that
 * it reads, a follower keeps what the journal logs meanwhile, and the check runs again on both.
 * docs/journal.md says why that is sound.
 *
 * <p>It may use base, ext4, check, scrub.volume and scrub.source.
 */
package pfsck.scrub.live;
