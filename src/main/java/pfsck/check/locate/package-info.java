/**
 * After damage is found, reads again to name the files and entries that it concerns.
 *
 * <p>It may use base, ext4 and the passes.
 */
package pfsck.check.locate;
