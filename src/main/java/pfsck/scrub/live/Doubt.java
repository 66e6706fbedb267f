package pfsck.scrub.live;

import java.io.IOException;
import pfsck.ext4.journal.LiveLog;

/** A reason not to trust a view. It ends an attempt, and is never a verdict. */
final class Doubt extends IOException {
  private static final long serialVersionUID = 1;
  private static final String OFFLINE = "unmount it and run pfsck check";

  /** The cause and the remedy of each doubt. */
  enum Kind {
    LAPPED(
        true,
        "the kernel reused the journal before pfsck had read it",
        "scrub when less is being written, or give the file system a larger journal with tune2fs"),
    BEGUN(
        true,
        "the journal was empty, and has come into use at a transaction that pfsck did not expect",
        "scrub it again"),
    UNPARSABLE(
        true,
        "the journal holds a transaction that pfsck cannot read",
        "look for I/O errors in the kernel log, then " + OFFLINE),
    UNFINISHED(
        false,
        "a transaction in the journal was never finished",
        "look in the kernel log, then " + OFFLINE),
    ABORTED(
        false,
        "the kernel has aborted the journal after an error",
        "look in the kernel log, then unmount it and run pfsck repair -f"),
    UNREADABLE(
        true, "the journal cannot be read", "look at the kernel log and at the device's health"),
    RESIZED(true, "the file system was resized during the scrub", "scrub again once that is done"),
    UNMOUNTED(true, "the file system was unmounted during the scrub", "scrub it again"),
    UNSETTLED(
        true,
        "each check needed blocks that no earlier one had read",
        "scrub when less is being written"),
    WRITTEN(
        true,
        "the file system was written to during the check, and it has no journal to follow",
        "scrub when nothing writes to it, or add a journal with tune2fs -j"),
    JOURNAL_LOST(
        true,
        "the file system was written to during the check, and its journal is too damaged to follow",
        OFFLINE),
    TAKEN(true, "something began to write to the device during the check", "scrub it again"),
    UNCOUNTED(
        false,
        "the file system has no journal to follow, and the kernel does not count the device's"
            + " writes",
        "write 1 to the disk's queue/iostats in /sys/block, or add a journal with tune2fs -j"),
    SPOOL(
        false,
        "the scrub cannot keep its copy of the metadata",
        "make room there, or set spool-dir to a directory that has more");

    private final boolean passing;
    private final String cause;
    private final String remedy;

    Kind(boolean passing, String cause, String remedy) {
      this.passing = passing;
      this.cause = cause;
      this.remedy = remedy;
    }
  }

  final Kind kind;

  Doubt(Kind kind) {
    super(kind.cause);
    this.kind = kind;
  }

  Doubt(Kind kind, String detail) {
    super(kind.cause + " (" + detail + ")");
    this.kind = kind;
  }

  /** The doubt that a failure to follow the journal raises. */
  static Doubt ofJournal(IOException failure) {
    if (failure instanceof LiveLog.LostException lost) {
      return new Doubt(
          switch (lost.loss) {
            case LAPPED -> Kind.LAPPED;
            case BEGUN -> Kind.BEGUN;
            case ABORTED -> Kind.ABORTED;
            case UNPARSABLE -> Kind.UNPARSABLE;
          });
    }
    return failure instanceof Doubt doubt
        ? doubt
        : new Doubt(Kind.UNREADABLE, String.valueOf(failure.getMessage()));
  }

  /** Whether another attempt may do better. */
  boolean mayPass() {
    return kind.passing;
  }

  /** The reason why a scrub that ends with this doubt is inconclusive. */
  String reason(int attempts) {
    return (attempts > 1 ? "gave up after " + attempts + " attempts: " : "")
        + getMessage()
        + "; "
        + kind.remedy;
  }
}
