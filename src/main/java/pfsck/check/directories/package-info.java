/**
 * Pass 2: directory entries and hash indexes.
 *
 * <p>It may use base, ext4 and check.state.
 */
package pfsck.check.directories;
