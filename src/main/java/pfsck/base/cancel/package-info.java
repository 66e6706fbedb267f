/**
 * How a signal or a time limit stops work that is under way.
 *
 * <p>It may use no other package.
 */
package pfsck.base.cancel;
