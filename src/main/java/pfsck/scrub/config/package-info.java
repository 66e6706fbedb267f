/**
 * Reads the configuration file.
 *
 * <p>It may use base, ext4, check and the scrub packages up to scrub.run.
 */
package pfsck.scrub.config;
