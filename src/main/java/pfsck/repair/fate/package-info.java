/**
 * What a repair means for each file, and whether it would drop too many of them. It may use {@code
 * base}, {@code ext4} and {@code check}.
 */
package pfsck.repair.fate;
