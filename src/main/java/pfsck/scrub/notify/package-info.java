/**
 * Tells the admin by mail or through a command.
 *
 * <p>It may use base, ext4, check and the scrub packages up to scrub.history.
 */
package pfsck.scrub.notify;
