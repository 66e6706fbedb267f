/**
 * This machine: processes, priorities, mounts, devices and load. Only this package loads native
 * libraries, which take half a second to start.
 *
 * <p>It may use base.text, base.cancel and base.scheduler.
 */
package pfsck.base.host;
