/**
 * Reacts to the kernel's errors between the scheduled scrubs: notices new ones, has the volume
 * scrubbed by an ordinary scrub in another process, and sees that the admin is told once.
 *
 * <p>It may use base, ext4, check and the scrub packages up to scrub.status.
 */
package pfsck.scrub.react;
