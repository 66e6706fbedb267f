/**
 * Devices, the order in which they are read, and the overlay that holds changes in memory.
 *
 * <p>It may use base.collect and base.cancel.
 */
package pfsck.base.io;
