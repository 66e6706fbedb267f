package pfsck.ext4.disk;

import static pfsck.ext4.disk.Signature.Standing.MEMBER;

import java.util.List;

/**
 * The formats that make a device part of another, and leave an ext superblock in place. Every check
 * looks for them, so they are kept apart from the long table, and lie at the device's two ends.
 */
final class Members {
  private static final String MD = "\374N+\251";

  static final List<Signature> ALL =
      List.of(
          new Signature(
                  "linux_raid_member",
                  "a member of a Linux software RAID array (linux_raid_member); assemble the array"
                      + " with mdadm, and name its device",
                  MEMBER)
              .at(MD, 0, 4096)
              .nearEnd(MD, -8192, 4096)
              .nearEnd(MD, -65_536, 65_536)
              .nearEnd("\251+N\374", -65_536, 65_536),
          firmwareRaid("isw", "an Intel").at("Intel Raid ISM Cfg Sig. ", -1024, -8192),
          firmwareRaid("ddf", "a DDF")
              .at("\336\021\336\021", -512, -257 * 512)
              .at("\021\336\021\336", -512, -257 * 512),
          firmwareRaid("lsi_mega", "an LSI").at("$XIDE$", -512),
          firmwareRaid("nvidia", "an NVIDIA").at("NVIDIA", -1024),
          firmwareRaid("adaptec", "an Adaptec").at("7\374M\036", -512).with("DPTM", -256),
          firmwareRaid("hpt45x", "a HighPoint")
              .at("\363\026xZ", -11 * 512)
              .at("\375\026xZ", -11 * 512),
          firmwareRaid("hpt37x", "a HighPoint").at("\360\026xZ", 4640).at("\375\026xZ", 4640),
          new Signature("drbd", "the backing store of a DRBD device; name that device", MEMBER)
              .at("\203t\002k", -4036)
              .at("\203t\002l", -4036)
              .at("\203t\002m", -4036),
          new Signature(
                  "LVM2_member",
                  "an LVM physical volume (LVM2_member); name one of its logical volumes",
                  MEMBER)
              .at("LABELONE", 512, 0, 1024, 1536),
          new Signature("bcache", "part of a bcache device; name that device", MEMBER)
              .at("\306\205s\366N\032E\312\202e\365\177H\272m\201", 4120));

  private Members() {}

  private static Signature firmwareRaid(String prefix, String maker) {
    return firmwareRaid(prefix, maker, MEMBER);
  }

  static Signature firmwareRaid(String prefix, String maker, Signature.Standing standing) {
    String type = prefix + "_raid_member";
    return new Signature(
        type,
        "a member of " + maker + " RAID array (" + type + "); name the array's device",
        standing);
  }
}
