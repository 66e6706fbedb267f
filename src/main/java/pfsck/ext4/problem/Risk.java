package pfsck.ext4.problem;

/** What a problem puts at risk. That decides its severity and what the admin should do. */
public enum Risk {
  NONE(Severity.NOTE, "Nothing.", "None is needed."),
  SPACE(
      Severity.MINOR,
      "No data. Some space or some inodes cannot be used, or are reported wrongly.",
      "Run pfsck repair -f when the file system can next be unmounted."),
  TIDINESS(
      Severity.MINOR,
      "No data. The field breaks the format's rules, and other tools may object to it.",
      "Run pfsck repair -f when the file system can next be unmounted."),
  MOUNT(
      Severity.MINOR,
      "No data, but the kernel refuses to mount the file system, so the next boot may stop.",
      "Run pfsck repair -f before the file system is next mounted."),
  ATTRIBUTES(
      Severity.CORRUPT,
      "The file's extended attributes, which include its ACLs and security labels.",
      "Unmount and run pfsck repair -f, then set the file's attributes again."),
  FILE(
      Severity.CORRUPT,
      "The file: it may be unreadable, or return wrong data.",
      "Copy off what can be read, unmount and run pfsck repair -f, then compare the file with a"
          + " backup."),
  NAMES(
      Severity.CORRUPT,
      "Names in the directory: files may be unreachable, or go away while still wanted.",
      "Unmount and run pfsck repair -f, then look in lost+found."),
  OVERWRITE(
      Severity.CORRUPT,
      "Other data: the next write may land on something that is in use.",
      "Stop writing now. Unmount and run pfsck repair -f, then compare the named files with a"
          + " backup."),
  RECENT_WRITES(
      Severity.CORRUPT,
      "The last changes before a crash, and recovery from the next one.",
      "Unmount and run pfsck repair -f, then check the files that were written last."),
  FILE_SYSTEM(
      Severity.CORRUPT,
      "The whole file system: it may not mount, or may lose many files.",
      "Stop writing now. Take an image of the device if you can, then run pfsck repair -f."),
  BIT_ROT(
      Severity.NOTE,
      "Any data on this machine. Bits flip in faulty memory, and less often in a disk, its cable or"
          + " its controller. File contents have no checksum that would show it.",
      "Test the memory, for example with memtest86+, and look at the kernel log and the disk's"
          + " SMART data. Then unmount and run pfsck repair -f, which changes the bit back."),
  HARDWARE(
      Severity.CORRUPT,
      "Whatever is stored in the unreadable blocks; more of the disk may fail.",
      "Look at the kernel log and the disk's SMART data. Copy the volume to a healthy disk before"
          + " any repair, and restore the named files from a backup.");

  private final Severity severity;
  private final String atRisk;
  private final String remedy;

  Risk(Severity severity, String atRisk, String remedy) {
    this.severity = severity;
    this.atRisk = atRisk;
    this.remedy = remedy;
  }

  public Severity severity() {
    return severity;
  }

  public String atRisk() {
    return atRisk;
  }

  public String remedy() {
    return remedy;
  }
}
