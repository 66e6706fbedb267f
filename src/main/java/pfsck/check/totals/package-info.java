/**
 * Passes 3 to 5: the directory tree, link counts, bitmaps and quota; and the reading of all data.
 *
 * <p>It may use base, ext4 and check.state.
 */
package pfsck.check.totals;
