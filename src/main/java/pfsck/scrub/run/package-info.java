/**
 * One scrub: takes a view, checks it, confirms it and cleans up.
 *
 * <p>It may use base, ext4, check, scrub.volume and scrub.source.
 */
package pfsck.scrub.run;
