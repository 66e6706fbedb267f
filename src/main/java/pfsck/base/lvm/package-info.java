/**
 * LVM's volumes and snapshots, through its command line.
 *
 * <p>It may use base.text, base.cancel and base.host.
 */
package pfsck.base.lvm;
