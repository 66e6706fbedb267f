/**
 * Runs a repair or an undo from start to end: takes the device, plans with {@code repair.plan}, and
 * writes with {@code repair.write}. It prints nothing. It may use every package below it, and never
 * {@code scrub} or {@code cli}.
 */
package pfsck.repair;
