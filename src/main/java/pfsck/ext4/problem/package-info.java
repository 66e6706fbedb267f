/**
 * The catalogue of problems, and the findings that report them.
 *
 * <p>It may use base and ext4.format.
 */
package pfsck.ext4.problem;
