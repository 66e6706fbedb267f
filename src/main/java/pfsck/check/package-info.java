/**
 * Checks a file system, and never writes to it. {@code Passes} is the outline of the five passes.
 *
 * <p>It may use base, ext4 and the packages within it.
 */
package pfsck.check;
