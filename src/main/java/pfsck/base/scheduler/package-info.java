/**
 * Pools of workers, their queues, and the budget that follows the load. It knows nothing of ext4.
 *
 * <p>It may use base.cancel.
 */
package pfsck.base.scheduler;
