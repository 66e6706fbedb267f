/**
 * Finds a journal and reads its log. It replays nothing.
 *
 * <p>It may use base and the ext4 packages up to ext4.quota.
 */
package pfsck.ext4.journal;
