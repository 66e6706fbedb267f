/**
 * Recovers lost directories and names from directory blocks that have no owner, and from those in
 * the journal. It writes nothing. It may use {@code base}, {@code ext4}, {@code check} and {@code
 * repair.evidence}.
 */
package pfsck.repair.names;
