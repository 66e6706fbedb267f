package pfsck.ext4.disk;

import java.util.ArrayList;
import java.util.List;

/** A format other than ext: how to recognise it, and what to tell someone who hands it to us. */
final class Signature {
  /** What it means to find the format on a device that still has an ext superblock. */
  enum Standing {
    /** Making it overwrites the ext superblock, so it is a leftover, and ext is newer. */
    REPLACES,
    /** It can be made without touching the ext superblock, so it may explain damage. */
    BESIDE,
    /** The device is part of another, so even an ext file system that is whole is not its own. */
    MEMBER
  }

  /**
   * Bytes at a place. The magic is written one byte to a character.
   *
   * @param offset if negative, counted back from the end, which is first rounded down to the unit
   */
  record Mark(long offset, String magic, long unit) {
    long placeOn(long size) {
      return offset >= 0 ? offset : (size & -unit) + offset;
    }
  }

  /** Stands for the device in {@link #words()}. No path or label can hold it. */
  static final String PATH = "\0";

  private static final int SECTOR = 512;

  /** libblkid's name for it, or "" where libblkid has none. */
  final String type;

  private final String words;

  final Standing standing;
  final List<Mark> marks = new ArrayList<>();
  final List<Mark> confirmations = new ArrayList<>();

  Signature(String type, String words, Standing standing) {
    this.type = type;
    this.words = words;
    this.standing = standing;
  }

  /** Completes "it holds". */
  String words() {
    return words.replace("PATH", PATH);
  }

  /** The format is recognised by this magic at any of these offsets. */
  Signature at(String magic, long... offsets) {
    for (long offset : offsets) {
      marks.add(new Mark(offset, magic, SECTOR));
    }
    return this;
  }

  /** As {@link #at}, for a place that is counted back from the last multiple of {@code unit}. */
  Signature nearEnd(String magic, long offset, long unit) {
    marks.add(new Mark(offset, magic, unit));
    return this;
  }

  /** A magic so short that garbage could match it counts only with one of these as well. */
  Signature with(String magic, long... offsets) {
    for (long offset : offsets) {
      confirmations.add(new Mark(offset, magic, SECTOR));
    }
    return this;
  }

  /** The marks that the device has; none if it does not hold this format. */
  List<Mark> marksOn(Sample device) {
    List<Mark> found = present(marks, device);
    boolean confirmed =
        found.isEmpty() || confirmations.isEmpty() || !present(confirmations, device).isEmpty();
    return confirmed ? found : List.of();
  }

  private static List<Mark> present(List<Mark> all, Sample device) {
    List<Mark> found = new ArrayList<>();
    for (Mark mark : all) {
      if (device.has(mark.placeOn(device.size()), mark.magic)) {
        found.add(mark);
      }
    }
    return found;
  }
}
