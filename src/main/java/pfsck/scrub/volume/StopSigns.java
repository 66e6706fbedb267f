package pfsck.scrub.volume;

import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import pfsck.base.host.KernelErrors;

/**
 * What any user can see of whether errors have stopped a file system. Kernels show it in three
 * ways:
 *
 * <ul>
 *   <li>From 6.15, the options say {@code emergency_ro} or {@code shutdown}.
 *   <li>Before 6.12, the file system turns {@code ro} under mounts that still say {@code rw}.
 *   <li>In between, and in later updates of 6.1 and 6.6, nothing changes at all.
 * </ul>
 *
 * <p>So before 6.15 we reason as the kernel does: it stops a writable file system at its first
 * error unless {@code errors=continue} is set, and whatever is set once the journal has aborted.
 *
 * @param release the kernel's, such as {@code 6.1.0-59-amd64}
 * @param options all the options in force, defaults included
 * @param meantWritable whether its first mount still says {@code rw}
 * @param messages how many lines the driver has logged for this mount
 */
record StopSigns(
    String release,
    List<String> options,
    boolean meantWritable,
    Instant mounted,
    long messages,
    KernelErrors errors) {

  private static final Pattern VERSION = Pattern.compile("(\\d{1,4})\\.(\\d{1,3})");
  private static final int FIRST_THAT_TELLS = 6_015;

  boolean showAStop() {
    boolean readOnly = options.contains("ro");
    if (options.contains("shutdown")) {
      return true;
    }
    if (options.contains("emergency_ro")) {
      // The kernel also sets it on a file system that was read-only all along.
      return !readOnly;
    }
    if (kernelTells() || (readOnly && !meantWritable)) {
      return false;
    }
    return stopped(errors.first()) || stopped(errors.last());
  }

  private boolean kernelTells() {
    Matcher version = VERSION.matcher(release);
    return version.lookingAt()
        && 1000 * Integer.parseInt(version.group(1)) + Integer.parseInt(version.group(2))
            >= FIRST_THAT_TELLS;
  }

  private boolean stopped(KernelErrors.@Nullable Entry error) {
    if (error == null || !isOfThisMount(error)) {
      return false;
    }
    return !options.contains("errors=continue")
        || error.isOfAbortedJournal()
        || error.kind().equals("ESHUTDOWN");
  }

  /** Errors are timed to the second. Within the mount's own, go by the line that a stop logs. */
  private boolean isOfThisMount(KernelErrors.Entry error) {
    int order = error.time().compareTo(mounted.truncatedTo(ChronoUnit.SECONDS));
    return order > 0 || (order == 0 && messages > 1);
  }
}
