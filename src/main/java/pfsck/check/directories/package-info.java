/**
 * Pass 2: directory entries and hash indexes.
 *
 * <p>It may use base, ext4, check.state and check.inodes.
 */
package pfsck.check.directories;
