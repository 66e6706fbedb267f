/**
 * The parts of e2fsck's interface that pfsck shares: its flags, and the lines that other programs
 * parse. It may use every package but {@code cli}, whose commands use it.
 */
package pfsck.cli.e2fsck;
