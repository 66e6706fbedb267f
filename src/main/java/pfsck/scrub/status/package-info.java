/**
 * Judges each volume's health, for people and for monitoring.
 *
 * <p>It may use base, ext4, check and the scrub packages up to scrub.notify.
 */
package pfsck.scrub.status;
