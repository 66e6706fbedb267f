/**
 * What a damaged file system still shows: which inodes are destroyed or misplaced, which blocks
 * have lost their owner, and whose a disputed block is. It writes nothing. It may use {@code base},
 * {@code ext4} and {@code check}.
 */
package pfsck.repair.evidence;
