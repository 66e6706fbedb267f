/**
 * Explains failed checksums once a check has found them: by a flipped bit, or by a wrong seed. A
 * clean check never comes here. It may use {@code base} and {@code ext4}.
 */
package pfsck.check.causes;
