/**
 * Proposes to restore destroyed inodes and blocks from the journal's old transactions. It writes
 * nothing. It may use {@code base}, {@code ext4}, {@code check} and {@code repair.evidence}.
 */
package pfsck.repair.oldcopies;
