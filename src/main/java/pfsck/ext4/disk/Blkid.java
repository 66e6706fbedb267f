package pfsck.ext4.disk;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import pfsck.base.host.Command;

/** Asks util-linux's blkid, where it is installed. It only reads, and its cache is never used. */
final class Blkid {
  private static final Duration DEADLINE = Duration.ofSeconds(60);
  private static final int NOTHING_FOUND = 2;

  private Blkid() {}

  /**
   * What blkid finds other than ext, as its tags, such as {@code TYPE} and {@code PTTYPE}. There is
   * no answer if blkid is absent, fails, or finds several file systems.
   */
  static Optional<Map<String, String>> otherThanExt(Location location, long size) {
    List<String> arguments =
        new ArrayList<>(List.of("-p", "-o", "export", "-n", "noext2,ext3,ext4,ext4dev,jbd"));
    if (!location.isWhole()) {
      arguments.addAll(List.of("-O", "" + location.offset(), "-S", "" + size));
    }
    arguments.add(location.path().toAbsolutePath().toString());
    Optional<List<String>> lines = run(arguments);
    Map<String, String> tags = new HashMap<>();
    for (String line : lines.orElse(List.of())) {
      String[] pair = line.split("=", 2);
      if (pair.length < 2 || !pair[0].matches("[A-Z0-9_]+")) {
        return Optional.empty(); // BusyBox has a blkid that ignores its options.
      }
      tags.put(pair[0], pair[1]);
    }
    return lines.map(unused -> tags);
  }

  /** The devices that this user can read and that have a tag, such as {@code LABEL}. */
  static List<String> devicesWith(String tag, String value) {
    return run(List.of("-c", "/dev/null", "-o", "device", "-t", tag + "=\"" + value + "\""))
        .orElse(List.of())
        .stream()
        .filter(line -> !line.contains("=\""))
        .toList();
  }

  private static Optional<List<String>> run(List<String> arguments) {
    if (!Command.isInstalled("blkid")) {
      return Optional.empty();
    }
    List<String> command = new ArrayList<>(List.of("blkid"));
    command.addAll(arguments);
    try {
      Command.Result result = Command.of(DEADLINE, command).run();
      boolean answered =
          result.status() == 0 || (result.status() == NOTHING_FOUND && result.err().isBlank());
      return answered
          ? Optional.of(result.out().lines().filter(line -> !line.isBlank()).toList())
          : Optional.empty();
    } catch (IOException | LinkageError cannotAsk) {
      return Optional.empty();
    }
  }
}
