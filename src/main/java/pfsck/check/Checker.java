package pfsck.check;

import pfsck.cancel.Cancellation;
import pfsck.device.Device;

/** Checks one file system. */
public final class Checker {
  public Checker(CheckOptions options, Cancellation cancellation) {}

  /** Never throws for bad input, a failure or a cancellation: those are inconclusive reports. */
  public Report check(Device device) {
    return Report.notChecked("the passes are not written yet");
  }

  /** The share of the work that is done, from 0 to 1. Any thread may ask. */
  public double progress() {
    return 0;
  }
}
