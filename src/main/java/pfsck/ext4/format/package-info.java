/**
 * A view for each structure on the disk, and the rules of the format that several users share.
 *
 * <p>It may use base.
 */
package pfsck.ext4.format;
