/**
 * Stores and reads the record of each scrub.
 *
 * <p>It may use base, ext4, check and the scrub packages up to scrub.config.
 */
package pfsck.scrub.history;
