package pfsck.scrub.live;

import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.BitSet;
import java.util.function.BooleanSupplier;
import pfsck.base.collect.Bitmap;
import pfsck.base.io.Buffers;
import pfsck.base.io.Device;
import pfsck.base.io.Overlay;
import pfsck.check.report.Report;
import pfsck.check.report.Verdict;
import pfsck.ext4.format.Feature;
import pfsck.ext4.format.Layout;
import pfsck.ext4.format.Superblock;
import pfsck.ext4.format.Superblock.Field;
import pfsck.ext4.journal.JournalArea;
import pfsck.scrub.source.Inspection.Stage;

/**
 * The rounds of one attempt to follow a journal. A block that is metadata at some commit was either
 * logged since the follower began, and then its image is right, or it was not, and then it has been
 * at home all along. So what was read before a commit, with the images up to that commit laid over
 * it, is what a crash just then would leave.
 */
final class LiveView implements Closeable {
  private static final int MOST_ROUNDS = 10;
  private static final int STEADY_TRIES = 10;

  /** The first round reads the disk, which is most of the work. */
  private static final double FIRST_SHARE = 0.75;

  private final FoundJournal journal;
  private final Device disk;
  private final Spool readSpool;
  private final Spool logSpool;
  private final Recording recording;
  private final Follower follower;
  private final RoundDevice.Sources sources;

  /** {@code memory} is for both spools together. */
  LiveView(
      FoundJournal journal,
      Device disk,
      MountState mount,
      SpoolFile.Place place,
      long memory,
      Attempt attempt)
      throws IOException {
    Layout layout = journal.layout();
    long blocks = disk.size() >> layout.blockShift();
    this.journal = journal;
    this.disk = disk;
    this.logSpool = new Spool(place, memory / 4);
    this.readSpool = new Spool(place, memory - memory / 4);
    this.recording = new Recording(readSpool, layout.blockShift());
    LoggedBlocks logged =
        new LoggedBlocks(
            logSpool,
            blocks,
            mount.journalsData()
                ? new JournalledData(layout, journal.fixed(), recording)
                : LoggedBlocks.Filter.EVERYTHING);
    try {
      this.follower = new Follower(journal.area(), logged, mount, attempt);
    } catch (Doubt | RuntimeException e) {
      logSpool.close();
      throw e;
    }
    this.sources =
        new RoundDevice.Sources(
            disk, layout.blockShift(), recording, logged, new Bitmap(blocks), follower, attempt);
  }

  /** Returns the report of the first round that saw a single moment. */
  Report run(Judge judge) throws IOException {
    follower.start();
    recordUnjournalled();
    long size = fileSystemSize();
    for (int rounds = 1; rounds <= MOST_ROUNDS; rounds++) {
      RoundDevice round = new RoundDevice(sources);
      Report report;
      try (round;
          Overlay view = asIfFrozen(round)) {
        BooleanSupplier pointless = () -> round.readDisk() && follower.isAhead();
        Stage stage =
            rounds == 1
                ? new Stage(0, FIRST_SHARE, pointless)
                : new Stage(FIRST_SHARE, 1, pointless);
        report = judge.check(view, stage);
      }
      boolean exact = rounds > 1 && !round.readDisk() && !round.guessed();
      if (!exact) {
        exact = !follower.settle(disk) && !round.guessed();
        // A resize writes the new groups and the backups outside the journal.
        if (fileSystemSize() != size) {
          throw new Doubt(Doubt.Kind.RESIZED);
        }
      }
      if (exact) {
        if (report.verdict() != Verdict.CLEAN) {
          follower.confirm();
        }
        follower.requireHealthy();
        return report;
      }
    }
    throw new Doubt(Doubt.Kind.UNSETTLED);
  }

  /** The kernel writes these blocks outside the journal too, so one reading of them may be torn. */
  private void recordUnjournalled() throws Doubt {
    Layout layout = journal.layout();
    recordSteady(Superblock.OFFSET >> layout.blockShift());
    long mmp = layout.superblock().get(Field.MMP_BLOCK);
    if (layout.has(Feature.MMP) && layout.contains(mmp, 1)) {
      recordSteady(mmp);
    }
  }

  private void recordSteady(long block) throws Doubt {
    int size = journal.layout().blockSize();
    ByteBuffer last = Buffers.aligned(size).limit(size);
    try {
      for (int tries = 0; tries < STEADY_TRIES; tries++) {
        disk.read(block * size, last.rewind());
        if (last.rewind().equals(disk.read(block * size, size))) {
          break;
        }
      }
    } catch (IOException e) {
      return; // The check will report it.
    }
    recording.add(block, BitSet.valueOf(new long[] {1}), last);
  }

  private long fileSystemSize() throws Doubt {
    Superblock superblock;
    try (RoundDevice round = new RoundDevice(sources)) {
      superblock = new Superblock(round.read(Superblock.OFFSET, Superblock.SIZE));
    } catch (IOException e) {
      return journal.layout().blocks(); // The check will report it.
    }
    boolean sound = superblock.hasMagic() && superblock.checksumMatches();
    long blocks = sound ? superblock.get(Field.BLOCKS) : journal.layout().blocks();
    // The device's size is that of the moment when we opened it.
    if (blocks != journal.layout().blocks() && blocks > disk.size() >> sources.blockShift()) {
      throw new Doubt(Doubt.Kind.RESIZED);
    }
    return blocks;
  }

  /** The round has the log applied, so the check must find nothing left to replay. */
  private Overlay asIfFrozen(RoundDevice round) throws IOException {
    Overlay view = new Overlay(round);
    JournalArea area = journal.area();
    if (journal.isInternal()) {
      view.write(area.offsetOf(area.header()), follower.emptyHeader());
    }
    try {
      Superblock.changePrimary(
          view,
          primary -> {
            primary.set(Feature.NEEDS_RECOVERY, false);
            // A thaw sets this outside the journal, so our copy may be from before.
            if (primary.has(Feature.ORPHAN_FILE)) {
              primary.set(Feature.ORPHAN_PRESENT, true);
            }
          });
    } catch (IOException e) {
      return view; // The check will report it.
    }
    return view;
  }

  /** Throws if the spool's disk has become too full. Any thread may ask. */
  void requireRoom() throws Doubt {
    readSpool.requireRoom();
    logSpool.requireRoom();
  }

  /** What following the journal has cost. */
  JournalUse use() {
    return new JournalUse(
        0,
        0,
        follower.transactions(),
        journal.bytesRead(),
        recording.bytes(),
        readSpool.size() + logSpool.size(),
        readSpool.sizeOnDisk() + logSpool.sizeOnDisk());
  }

  @Override
  public void close() throws IOException {
    try (readSpool;
        logSpool) {
      follower.close();
    }
  }
}
