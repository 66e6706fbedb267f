package pfsck.ext4.journal;

import static pfsck.ext4.journal.JournalSuperblock.word;

import it.unimi.dsi.fastutil.longs.Long2IntOpenHashMap;
import it.unimi.dsi.fastutil.longs.Long2ObjectMap;
import it.unimi.dsi.fastutil.longs.Long2ObjectOpenHashMap;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.DoubleConsumer;
import pfsck.base.cancel.Cancellation;
import pfsck.ext4.journal.JournalSuperblock.Field;
import pfsck.ext4.journal.LogFormat.Tag;

/**
 * The copies of blocks that a journal still holds from committed transactions, checkpointed or not.
 * The kernel never erases its log; it only writes over it. Not thread-safe.
 */
public final class OldCopies {
  private static final int TYPE = 0x4; // h_blocktype
  private static final int SEQUENCE = 0x8; // h_sequence
  private static final int COMMIT_NANOSECONDS = 0x38; // h_commit_nsec
  private static final int NANOSECONDS = 1_000_000_000;

  /** One block as it was when a transaction was committed. */
  public record Copy(ByteBuffer bytes, Instant time) {
    /** What it is and how old, for the user. */
    public String description() {
      return "the journal's copy of " + time.truncatedTo(ChronoUnit.SECONDS);
    }
  }

  /** Decides whether a copy is the one wanted. */
  public interface Test {
    boolean accepts(Copy copy) throws IOException;
  }

  private record Logged(Tag tag, long place, int sequence) {}

  private final JournalArea area;
  private final JournalSuperblock header;
  private final LogFormat format;
  private final Long2ObjectMap<List<Logged>> byTarget = new Long2ObjectOpenHashMap<>();
  private final Long2IntOpenHashMap revoked = new Long2IntOpenHashMap();
  private final Map<Integer, Instant> commits = new HashMap<>();

  private OldCopies(JournalArea area, JournalSuperblock header) {
    this.area = area;
    this.header = header;
    this.format = new LogFormat(header);
  }

  /**
   * Reads the whole log once, in order. Empty if it has no usable header, or was never used.
   *
   * @param made when the file system was made. Without checksums, only their age tells the
   *     transactions of an earlier file system.
   */
  public static Optional<OldCopies> read(
      JournalArea area, long made, Cancellation cancellation, DoubleConsumer progress)
      throws IOException {
    JournalSuperblock header = area.readSuperblock();
    if (!header.hasMagic()
        || header.get(Field.BLOCK_SIZE) != area.blockSize()
        || header.get(Field.LENGTH) > area.length()
        || !header.hasRoom(area)
        || (header.unknown(Field.INCOMPAT) | header.unknown(Field.RO_COMPAT)) != 0
        || header.get(Field.SEQUENCE) == 1) {
      return Optional.empty();
    }
    OldCopies copies = new OldCopies(area, header);
    for (long place = header.get(Field.FIRST); place < header.logEnd(); place++) {
      cancellation.check();
      progress.accept((double) place / header.logEnd());
      ByteBuffer block = area.readAhead(place, header.logEnd() - place);
      if (JournalHeader.isLogBlock(block)) {
        copies.note(place, block, made);
      }
    }
    return Optional.of(copies);
  }

  private void note(long place, ByteBuffer block, long made) {
    int type = word(block, TYPE);
    int sequence = word(block, SEQUENCE);
    if (type == LogFormat.DESCRIPTOR && format.isIntact(block)) {
      List<Tag> tags = format.tags(block);
      for (int i = 0; i < tags.size(); i++) {
        byTarget
            .computeIfAbsent(tags.get(i).target(), unused -> new ArrayList<>(1))
            .add(new Logged(tags.get(i), format.advance(place, 1 + i), sequence));
      }
    } else if (type == LogFormat.REVOKE && format.isIntact(block)) {
      format.revoked(
          block,
          target -> {
            if (!isRevoked(target, sequence)) {
              revoked.put(target, sequence);
            }
          });
    } else if (type == LogFormat.COMMIT) {
      Instant time = timeOf(block);
      boolean ours =
          header.hasBlockChecksums()
              ? LogFormat.commitChecksum(block) == format.expectedCommitChecksum(block, 0)
              : time.getEpochSecond() >= made;
      if (ours) {
        commits.put(sequence, time);
      }
    }
  }

  private static Instant timeOf(ByteBuffer commit) {
    long seconds = LogFormat.commitTime(commit);
    // debugfs writes the seconds into the high half of the field.
    seconds = seconds >>> Integer.SIZE != 0 ? seconds >>> Integer.SIZE : seconds;
    return Instant.ofEpochSecond(
        seconds, Math.floorMod(word(commit, COMMIT_NANOSECONDS), NANOSECONDS));
  }

  /** A revoke says that the block was freed, so that earlier copies are of an earlier owner. */
  private boolean isRevoked(long target, int sequence) {
    return revoked.containsKey(target) && revoked.get(target) - sequence >= 0;
  }

  /** The blocks that may have a copy, in ascending order. */
  public long[] blocks() {
    long[] blocks = byTarget.keySet().toLongArray();
    Arrays.sort(blocks);
    return blocks;
  }

  /** The newest intact copy of a block that passes a test. */
  public Optional<Copy> newest(long block, Test test) throws IOException {
    List<Logged> all = new ArrayList<>(byTarget.getOrDefault(block, List.of()));
    int latest = (int) header.get(Field.SEQUENCE);
    all.sort(Comparator.comparingInt(logged -> latest - logged.sequence));
    for (Logged logged : all) {
      Optional<Copy> copy = load(logged);
      if (copy.isPresent() && test.accepts(copy.get())) {
        return copy;
      }
    }
    return Optional.empty();
  }

  private Optional<Copy> load(Logged logged) throws IOException {
    Instant time = commits.get(logged.sequence);
    if (time == null || isRevoked(logged.tag.target(), logged.sequence)) {
      return Optional.empty();
    }
    ByteBuffer bytes = area.read(logged.place);
    // The log is written over from front to back, so a copy outlives its descriptor and not the
    // other way round. The exception wraps around the end, and then loses its commit or starts with
    // a block of the newer log.
    boolean intact =
        header.hasBlockChecksums()
            ? format.checksumOf(bytes, logged.sequence) == logged.tag.checksum()
            : !JournalHeader.isLogBlock(bytes);
    if (logged.tag.escaped()) {
      bytes.putInt(0, Integer.reverseBytes(JournalSuperblock.JOURNAL_MAGIC));
    }
    return intact ? Optional.of(new Copy(bytes, time)) : Optional.empty();
  }
}
