package pfsck.cli;

import pfsck.scheduler.Schedule;

/** Joins the scheduler to the host. */
final class ThisMachine {
  private ThisMachine() {}

  static Schedule run(Schedule schedule) {
    return schedule;
  }
}
