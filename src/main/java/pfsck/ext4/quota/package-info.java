/**
 * Reads, checks and writes the quota files.
 *
 * <p>It may use base, ext4.format, ext4.problem and ext4.edit.
 */
package pfsck.ext4.quota;
