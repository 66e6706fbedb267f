package pfsck.base.scheduler;

/**
 * How the CPUs that this process may use were spent over a recent interval, in cores.
 *
 * @param idle what nobody used
 * @param ours what this process used
 * @param others what other processes used
 */
public record Load(double idle, double ours, double others) {}
