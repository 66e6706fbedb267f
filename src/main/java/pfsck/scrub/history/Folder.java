package pfsck.scrub.history;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.DirectoryIteratorException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import pfsck.base.host.DurableFile;
import pfsck.base.host.FileErrors;
import pfsck.base.text.Json;

/** The files of one file system's records: {@code SEQUENCE-TIME.json} and its {@code .findings}. */
record Folder(Path path) {
  /** The sequence of the entry that stands for a folder that cannot be listed. */
  static final long UNLISTED = Long.MAX_VALUE;

  private static final String RECORD = ".json";
  private static final String FINDINGS = ".findings";
  private static final Pattern NAME = Pattern.compile("(\\d{1,18})-[\\dTZ.]+\\.json");
  private static final int LARGEST_RECORD = 1 << 20;
  private static final int LARGEST_FINDINGS = 64 << 20;

  /** A younger draft may belong to the scrub of a copy, running now. */
  private static final Duration DEBRIS_AGE = Duration.ofHours(1);

  static List<String> names(Path directory) throws IOException {
    List<String> names = new ArrayList<>();
    try (DirectoryStream<Path> files = Files.newDirectoryStream(directory)) {
      for (Path file : files) {
        names.add(String.valueOf(file.getFileName()));
      }
    } catch (DirectoryIteratorException e) {
      throw e.getCause();
    }
    return names;
  }

  List<RecordFile> entries() {
    List<RecordFile> entries = new ArrayList<>();
    try {
      for (String name : names(path)) {
        Matcher match = NAME.matcher(name);
        if (match.matches()) {
          read(path.resolve(name), Long.parseLong(match.group(1)), entries);
        }
      }
    } catch (NoSuchFileException e) {
      return List.of();
    } catch (IOException e) {
      return List.of(new RecordFile(path, UNLISTED, null, FileErrors.cause(e)));
    }
    return entries;
  }

  private static void read(Path file, long sequence, List<RecordFile> into) {
    try {
      into.add(new RecordFile(file, sequence, ScrubRecord.from(parse(file, LARGEST_RECORD)), null));
    } catch (IOException e) {
      // A file that has gone since the listing was dropped by a scrub.
      if (!(e instanceof NoSuchFileException)) {
        into.add(new RecordFile(file, sequence, null, FileErrors.cause(e)));
      }
    }
  }

  static Json parse(Path file, int largest) throws IOException {
    try (InputStream in = Files.newInputStream(file)) {
      return Json.parse(in.readNBytes(largest));
    }
  }

  static List<Json> findings(RecordFile entry) throws IOException {
    Path file = findingsFile(entry.file());
    try {
      Json json = parse(file, LARGEST_FINDINGS);
      ScrubRecord.requireKnownFormat(json);
      List<Json> findings = json.list("findings", Json.class);
      for (Json finding : findings) {
        for (String required : List.of("code", "severity", "message")) {
          finding.text(required);
        }
      }
      return findings;
    } catch (IOException e) {
      throw new IOException("cannot read " + file + ": " + FileErrors.cause(e), e);
    }
  }

  /** The findings go first: the record's arrival is what makes the scrub part of the history. */
  void add(long sequence, ScrubRecord record, List<Json> findings) throws IOException {
    String number = Long.toString(sequence);
    String time = record.started().toString().replace("-", "").replace(":", "");
    Path file =
        path.resolve("0".repeat(Math.max(0, 6 - number.length())) + number + "-" + time + RECORD);
    DurableFile.makeDirectory(path);
    try {
      if (!findings.isEmpty()) {
        byte[] content = versioned().put("findings", findings).line();
        DurableFile.write(findingsFile(file), content, DurableFile.PRIVATE);
      }
      DurableFile.write(file, versioned().putAll(record.toJson()).line(), DurableFile.PUBLIC);
    } finally {
      if (!Files.exists(file)) {
        findingsFile(file).toFile().delete();
      }
    }
  }

  private static Json versioned() {
    return new Json().put("format", ScrubRecord.FORMAT);
  }

  /** Moves an entry here from another file system. */
  void adopt(RecordFile entry) throws IOException {
    Path file = path.resolve(String.valueOf(entry.file().getFileName()));
    Path findings = findingsFile(entry.file());
    DurableFile.makeDirectory(path);
    if (Files.exists(findings)) {
      DurableFile.write(findingsFile(file), Files.readAllBytes(findings), DurableFile.PRIVATE);
    }
    DurableFile.write(file, Files.readAllBytes(entry.file()), DurableFile.PUBLIC);
    remove(entry);
  }

  static void remove(RecordFile entry) throws IOException {
    Files.deleteIfExists(entry.file());
    Files.deleteIfExists(findingsFile(entry.file()));
  }

  /** Removes what killed scrubs left: drafts, and findings without a record. */
  void removeDebris() throws IOException {
    List<String> names = names(path);
    Instant limit = Instant.now().minus(DEBRIS_AGE);
    for (String name : names) {
      boolean orphan = name.endsWith(FINDINGS) && !names.contains(name.replace(FINDINGS, RECORD));
      if ((orphan || name.endsWith(DurableFile.UNFINISHED)) && isOlder(path.resolve(name), limit)) {
        Files.deleteIfExists(path.resolve(name));
      }
    }
  }

  boolean isUnchangedSince(Instant time) {
    return isOlder(path, time);
  }

  private static boolean isOlder(Path file, Instant time) {
    long modified = file.toFile().lastModified();
    return modified != 0 && modified < time.toEpochMilli();
  }

  void removeAll() throws IOException {
    for (String name : names(path)) {
      Files.deleteIfExists(path.resolve(name));
    }
    Files.deleteIfExists(path);
  }

  private static Path findingsFile(Path record) {
    return record.resolveSibling(String.valueOf(record.getFileName()).replace(RECORD, FINDINGS));
  }
}
