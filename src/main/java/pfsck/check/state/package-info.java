/**
 * What the workers of a check share, and what each keeps to itself.
 *
 * <p>It may use base, ext4 and check.report.
 */
package pfsck.check.state;
