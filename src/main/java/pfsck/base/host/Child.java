package pfsck.base.host;

import static pfsck.base.host.Command.PATH;
import static pfsck.base.host.Posix.CALLS;

import java.io.File;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import jnr.constants.platform.Errno;
import jnr.posix.SpawnAttribute;
import jnr.posix.SpawnFileAction;

/**
 * A spawned process. It gets a fixed environment, no descriptors but its three streams, and a
 * process group of its own, where a terminal's Ctrl-C does not reach it. Not thread-safe.
 */
final class Child {
  static final int NO_STREAM = -1;
  static final int SIGINT = 2;
  static final int SIGKILL = 9;

  private static final int WNOHANG = 1;
  private static final int O_RDWR = 2;

  /** Covers the descriptors that other threads open between our look and the spawn. */
  private static final int SPARE_DESCRIPTORS = 32;

  private final int pid;
  private int status = -1;

  private Child(int pid) {
    this.pid = pid;
  }

  static Optional<String> find(String program) {
    for (String directory : PATH.split(":", -1)) {
      File file = new File(directory, program);
      if (file.isFile() && file.canExecute()) {
        return Optional.of(file.getPath());
      }
    }
    return Optional.empty();
  }

  /** Starts a program with these descriptors as its streams, or /dev/null for NO_STREAM. */
  static Child start(List<String> arguments, int in, int out, int err) throws IOException {
    String program = arguments.get(0);
    String path =
        find(program).orElseThrow(() -> new IOException(program + " is not installed in " + PATH));
    List<SpawnFileAction> actions = new ArrayList<>();
    int[] streams = {in, out, err};
    for (int stream = 0; stream < streams.length; stream++) {
      actions.add(
          streams[stream] == NO_STREAM
              ? SpawnFileAction.open("/dev/null", stream, O_RDWR, 0)
              : SpawnFileAction.dup(streams[stream], stream));
    }
    // Java opens its files without close-on-exec.
    for (int fd = highestDescriptor() + SPARE_DESCRIPTORS; fd >= streams.length; fd--) {
      actions.add(SpawnFileAction.close(fd));
    }
    List<SpawnAttribute> ownGroup = List.of(SpawnAttribute.flags((short) SpawnAttribute.SETPGROUP));
    long pid = CALLS.posix_spawnp(path, actions, ownGroup, arguments, environment());
    if (pid <= 0) {
      throw Posix.failure("cannot start " + path);
    }
    return new Child((int) pid);
  }

  /** A new pipe: its read end, then its write end. */
  static int[] pipe() throws IOException {
    int[] ends = new int[2];
    if (CALLS.pipe(ends) != 0) {
      throw Posix.failure("cannot make a pipe");
    }
    return ends;
  }

  /** Collects the process if it has ended, without waiting. */
  boolean hasEnded() throws IOException {
    if (status < 0) {
      int[] raw = new int[1];
      int found = CALLS.waitpid(pid, raw, WNOHANG);
      if (found == pid) {
        int signal = raw[0] & 0x7F;
        status = signal == 0 ? (raw[0] >> 8) & 0xFF : 128 + signal;
      } else if (found < 0 && Posix.errno() != Errno.EINTR.intValue()) {
        throw Posix.failure("cannot learn how process " + pid + " ended");
      }
    }
    return status >= 0;
  }

  /** The exit status once it has ended, or 128 plus the signal that ended it. */
  int status() {
    return status;
  }

  /** Signals the process and whatever it started. */
  void signal(int number) {
    if (status < 0) {
      CALLS.kill(-pid, number);
    }
  }

  private static List<String> environment() {
    List<String> environment = new ArrayList<>(List.of("PATH=" + PATH, "LC_ALL=C"));
    String lvmDirectory = System.getenv("LVM_SYSTEM_DIR");
    if (lvmDirectory != null) {
      environment.add("LVM_SYSTEM_DIR=" + lvmDirectory);
    }
    return environment;
  }

  private static int highestDescriptor() throws IOException {
    String[] open = new File("/proc/self/fd").list();
    if (open == null) {
      throw new IOException("cannot list /proc/self/fd; mount /proc");
    }
    int highest = 0;
    for (String name : open) {
      highest = Math.max(highest, Integer.parseInt(name));
    }
    return highest;
  }
}
