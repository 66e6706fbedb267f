package pfsck.repair.plan;

import pfsck.ext4.problem.Finding;

/** Decides which fixes are made. It is asked once about each, just before it would be made. */
public interface Consent {
  boolean allows(Finding finding, Fix fix);
}
