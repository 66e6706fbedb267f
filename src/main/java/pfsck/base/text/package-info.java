/**
 * Sizes, durations, numbers and JSON, as text for people and programs.
 *
 * <p>It may use no other package.
 */
package pfsck.base.text;
