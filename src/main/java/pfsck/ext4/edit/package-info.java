/**
 * Changes files, directories and bitmaps in an overlay.
 *
 * <p>It may use base and ext4.format.
 */
package pfsck.ext4.edit;
