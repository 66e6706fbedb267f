/**
 * A check's verdict and findings, as text and as JSON.
 *
 * <p>It may use base and ext4.
 */
package pfsck.check.report;
