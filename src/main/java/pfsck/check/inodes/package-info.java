/**
 * Pass 1: each inode, its map of blocks and its attributes.
 *
 * <p>It may use base, ext4 and check.state.
 */
package pfsck.check.inodes;
