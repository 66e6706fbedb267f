/**
 * Devices, the order in which they are read, and the overlay that holds changes in memory.
 *
 * <p>It may use base.collect, base.cancel and base.host.
 */
package pfsck.base.io;
