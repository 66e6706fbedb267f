package pfsck.scrub.history;

import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.charset.StandardCharsets;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import pfsck.base.host.FileErrors;
import pfsck.base.text.Json;
import pfsck.check.report.JsonReport;
import pfsck.check.report.Report;

/**
 * The recorded scrubs: a folder for each file system, and in it a file for each scrub, repair or
 * undo. No file is ever rewritten, so neither a full disk nor a kill can harm an earlier record.
 *
 * <p>Damage to the file system that holds the history makes it read-only, just when a verdict
 * matters most. So a record that cannot be stored goes to a spare place in memory, is read from
 * there like any other, and is moved as soon as that is possible.
 */
public final class History {
  /** The folder of scrubs that could not learn their file system's UUID. */
  private static final String NO_UUID = "unknown";

  private static final Duration FORGET_AFTER = Duration.ofDays(2 * 365);
  private static final Comparator<RecordFile> NEWEST_FIRST =
      Comparator.comparingLong(RecordFile::sequence)
          .thenComparing(entry -> String.valueOf(entry.file().getFileName()))
          .reversed();

  private final Path root;
  private final List<Path> roots;

  /** A history in {@code stateDirectory}; the spare place is in {@code runDirectory}, if given. */
  public History(Path stateDirectory, @Nullable Path runDirectory) {
    root = stateDirectory.resolve("history");
    roots = runDirectory == null ? List.of(root) : List.of(root, runDirectory.resolve("history"));
  }

  /** Everything, read once. */
  public record Contents(Map<String, List<RecordFile>> byUuid) {
    /** The entries of one volume; {@code present} is as for {@link VolumeHistory#of}. */
    public VolumeHistory pastOf(Identity volume, Set<String> present) {
      String uuid = volume.uuid() != null ? volume.uuid() : lastUuidOf(volume.volumeKey());
      // What has no UUID cannot have moved, so it is inherited by none.
      Set<String> taken = new HashSet<>(present);
      List<RecordFile> entries = byUuid.getOrDefault(uuid, List.of());
      if (uuid.equals(NO_UUID)) {
        records(entries).forEach(record -> taken.add(record.identity().placeKey()));
      }
      return VolumeHistory.of(entries, volume, taken);
    }

    /** A damaged superblock hides the UUID, but not which file system the volume last held. */
    String lastUuidOf(String volumeKey) {
      String uuid = NO_UUID;
      Instant newest = Instant.MIN;
      for (Map.Entry<String, List<RecordFile>> folder : byUuid.entrySet()) {
        for (ScrubRecord record : records(folder.getValue())) {
          if (record.identity().volumeKey().equals(volumeKey) && record.started().isAfter(newest)) {
            newest = record.started();
            uuid = folder.getKey();
          }
        }
      }
      return uuid;
    }

    public boolean knows(String volumeKey) {
      return records(entries()).stream()
          .anyMatch(it -> it.identity().volumeKey().equals(volumeKey));
    }

    public List<RecordFile> entries() {
      List<RecordFile> all = new ArrayList<>();
      byUuid.values().forEach(all::addAll);
      return all;
    }
  }

  /** Throws only if the history as a whole cannot be listed. */
  public Contents read() throws IOException {
    Map<String, List<RecordFile>> byUuid = new TreeMap<>();
    for (String uuid : uuids()) {
      byUuid.put(uuid, entries(uuid));
    }
    return new Contents(byUuid);
  }

  /** The entries of one volume, reading no more than it takes. */
  public VolumeHistory pastOf(Identity volume, Set<String> present) throws IOException {
    String uuid = volume.uuid();
    Contents contents = uuid == null ? read() : new Contents(Map.of(uuid, entries(uuid)));
    return contents.pastOf(volume, present);
  }

  /** The findings of a readable entry. They name files, so only root may read them. */
  public static List<Json> findings(RecordFile entry) throws IOException {
    return Folder.findings(entry);
  }

  /**
   * The findings of a report as they are stored, which is exactly as {@code --json} prints them.
   */
  public static List<Json> findings(Report report) throws IOException {
    StringWriter text = new StringWriter();
    JsonReport.write(new PrintWriter(text, true), report, Map.of());
    return Json.parse(text.toString().getBytes(StandardCharsets.UTF_8))
        .list("findings", Json.class);
  }

  /**
   * Stores a record, and then drops those past the newest {@code keep}.
   *
   * @param warnings told of whatever failed without losing the record
   * @throws IOException if the record could be stored nowhere
   */
  public void append(ScrubRecord record, List<Json> findings, int keep, Consumer<String> warnings)
      throws IOException {
    Identity identity = record.identity();
    String uuid =
        identity.uuid() != null ? identity.uuid() : read().lastUuidOf(identity.volumeKey());
    long sequence = nextSequence(entries(uuid), record);
    Folder folder = new Folder(root.resolve(uuid));
    try {
      folder.add(sequence, record, findings);
    } catch (IOException e) {
      String failure =
          "cannot record the "
              + record.origin().kind().label()
              + " in "
              + root
              + ": "
              + FileErrors.cause(e);
      Path spare = roots.get(roots.size() - 1);
      try {
        new Folder(spare.resolve(uuid)).add(sequence, record, findings);
      } catch (IOException again) {
        throw new IOException(failure, again);
      }
      warnings.accept(failure + "; it is kept in " + spare + ", which a reboot empties");
      return;
    }
    try {
      settle(uuid);
      prune(uuid, keep, record.finished().minus(FORGET_AFTER));
      folder.removeDebris();
      forget(record.finished().minus(FORGET_AFTER));
    } catch (IOException e) {
      warnings.accept("cannot tidy the history in " + root + ": " + FileErrors.cause(e));
    }
  }

  /**
   * Stores a record in the spare place, without a look at the state directory. That is for a repair
   * at boot, when the state directory may be unmounted, or on the very device that was repaired.
   */
  public void appendToSpare(ScrubRecord record, List<Json> findings) throws IOException {
    String uuid = Objects.requireNonNullElse(record.identity().uuid(), NO_UUID);
    Folder folder = new Folder(roots.get(roots.size() - 1).resolve(uuid));
    long sequence = Math.max(nextSequence(folder.entries(), record), afterAllUnseen(record));
    folder.add(sequence, record, findings);
  }

  private static long nextSequence(List<RecordFile> entries, ScrubRecord record) {
    long next = 1;
    for (RecordFile entry : entries) {
      boolean unseen = entry.sequence() == Folder.UNLISTED;
      next = Math.max(next, unseen ? afterAllUnseen(record) : entry.sequence() + 1);
    }
    return next;
  }

  /** Where the earlier numbers cannot be read, the clock gives one that is beyond them. */
  private static long afterAllUnseen(ScrubRecord record) {
    return record.finished().getEpochSecond();
  }

  /** Moves every record that waits in the spare place to the state directory. */
  public void settle() throws IOException {
    for (String uuid : uuids()) {
      settle(uuid);
    }
  }

  private void settle(String uuid) throws IOException {
    Folder folder = new Folder(root.resolve(uuid));
    for (RecordFile entry : entries(uuid)) {
      if (entry.record() != null && !entry.file().startsWith(root)) {
        folder.adopt(entry);
      }
    }
  }

  /** However many inconclusive scrubs follow it, each volume's standing verdict stays. */
  private void prune(String uuid, int keep, Instant longAgo) throws IOException {
    Set<String> judged = new HashSet<>();
    int place = 0;
    for (RecordFile entry : entries(uuid)) {
      ScrubRecord record = entry.record();
      boolean stands =
          record == null
              ? judged.isEmpty()
              : record.isConclusive()
                  && judged.add(record.identity().volumeKey())
                  && (judged.size() == 1 || record.isDamage() || record.started().isAfter(longAgo));
      if (++place > keep && !stands) {
        Folder.remove(entry);
      }
    }
  }

  /** Drops the file systems that have long been gone, unless their last verdict was damage. */
  private void forget(Instant longAgo) throws IOException {
    for (String uuid : uuids()) {
      Folder folder = new Folder(root.resolve(uuid));
      if (folder.isUnchangedSince(longAgo)) {
        VolumeHistory past = new VolumeHistory(entries(uuid));
        ScrubRecord standing = past.standing();
        if (!past.isInDoubt() && (standing == null || !standing.isDamage())) {
          folder.removeAll();
        }
      }
    }
  }

  private Set<String> uuids() throws IOException {
    Set<String> uuids = new TreeSet<>();
    for (Path place : roots) {
      try {
        uuids.addAll(Folder.names(place));
      } catch (IOException e) {
        if (!(e instanceof NoSuchFileException)) {
          throw new IOException("cannot read " + place + ": " + FileErrors.cause(e), e);
        }
      }
    }
    uuids.removeIf(name -> !name.equals(NO_UUID) && name.length() != 36);
    return uuids;
  }

  private List<RecordFile> entries(String uuid) {
    Map<String, RecordFile> byName = new TreeMap<>();
    for (Path place : roots) {
      for (RecordFile entry : new Folder(place.resolve(uuid)).entries()) {
        byName.putIfAbsent(String.valueOf(entry.file().getFileName()), entry);
      }
    }
    List<RecordFile> entries = new ArrayList<>(byName.values());
    entries.sort(NEWEST_FIRST);
    return entries;
  }

  private static List<ScrubRecord> records(List<RecordFile> entries) {
    return entries.stream().map(RecordFile::record).filter(Objects::nonNull).toList();
  }
}
