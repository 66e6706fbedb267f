/**
 * Writes a finished repair to the device, in an order that survives a crash, and undoes it.
 *
 * <p>It may use base, ext4 and check.
 */
package pfsck.repair.write;
