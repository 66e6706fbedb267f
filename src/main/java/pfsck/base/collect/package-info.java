/**
 * Bitmaps and logs that hold a fact for each inode or block in little memory.
 *
 * <p>It may use no other package.
 */
package pfsck.base.collect;
