/**
 * The commands. Each parses its arguments, calls one function, prints, and picks the exit status.
 *
 * <p>It may use every other package.
 */
package pfsck.cli;
