/**
 * Finds the bytes that a user means by a name, and makes sure that they hold ext and nothing newer:
 * tags such as {@code UUID=}, fstab, partition tables, and the signatures of other formats. It may
 * use {@code base} and the packages of {@code ext4} below it.
 */
package pfsck.ext4.disk;
