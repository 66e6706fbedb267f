package pfsck.fuzz;

import static java.nio.charset.StandardCharsets.UTF_8;
import static pfsck.differential.Structure.JOURNAL_DATA;
import static pfsck.differential.Structure.ORPHAN_SLOT;
import static pfsck.differential.Structure.SUPERBLOCK;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import pfsck.differential.Crc;
import pfsck.differential.Damage;
import pfsck.differential.Site;
import pfsck.differential.Structure;
import pfsck.differential.Survey;
import pfsck.ext4.recovery.Logs;
import pfsck.ext4.recovery.Logs.FastCommit;
import pfsck.testing.Image;
import pfsck.testing.Script;

/** A small healthy image, and the places in it that a fuzzer changes: a list for each structure. */
record Specimen(Image image, List<List<Site>> sites) {
  static Specimen of(Image image, Set<Structure> structures) {
    Survey survey = Survey.of(image);
    List<List<Site>> sites = new ArrayList<>();
    for (Structure structure : survey.structures()) {
      if (structures.contains(structure)) {
        sites.add(survey.sites(structure));
      }
    }
    return new Specimen(image, sites);
  }

  /** One of most things, in as few blocks as can be, so that a check takes little time. */
  static Image filled(String options) {
    Image image = Image.mke2fs("3M", "-b 1024 -g 1024 -N 48 " + options);
    Script script =
        new Script()
            .crowdedDirectory("index", 14, Logs.BLOCK)
            .directory("d")
            .directory("d/sub")
            .file("d/Größe", Image.content("small", 100))
            .fragmentedFile("fragments", 9, Logs.BLOCK)
            .file("long", Image.content("long", 15 * Logs.BLOCK))
            .file("held", Image.content("held", 2 * Logs.BLOCK))
            .symlink("slow", "s".repeat(200))
            .attribute("d", "user.a", "short".getBytes(UTF_8))
            .attribute("long", "user.b", Image.content("b", 300))
            .attribute("long", "user.c", Image.content("c", 200))
            .attribute(
                "held", "user.d", Image.content("d", options.contains("ea_inode") ? 1024 : 9))
            .add("sif long uid 70000")
            .add("sif held gid 100");
    return image.debugfs(script).indexed();
  }

  /** Makes orphans of two files: one is deleted, the other cut short. */
  static Image withOrphans(Image image, boolean filed) {
    long held = image.inodeOf("held");
    long cut = image.inodeOf("fragments");
    image.debugfs("sif held links_count 0", "unlink held", "sif fragments size 2000");
    if (!filed) {
      return image.debugfs("sif fragments dtime @" + held, "ssv last_orphan " + cut);
    }
    Damage damage = Damage.to(image);
    damage.at(ORPHAN_SLOT, 0).set("inode", held).and().at(ORPHAN_SLOT, 3).set("inode", cut);
    return damage.at(SUPERBLOCK).flip("feature_ro_compat", 0x1_0000).image();
  }

  /** A fast commit with a record of each type. */
  static Specimen fastCommit() {
    Image image = filled("-t ext4 -O fast_commit,quota -J size=1,fast_commit_size=16");
    long directory = image.inodeOf("d");
    long file = image.inodeOf("long");
    long free = 40;
    FastCommit commit =
        new FastCommit(image, 0)
            .inode(free, image, image.inodeOffset("held"))
            .addRange(free, 0, 2, 3000)
            .create(directory, "new", free)
            .inode(free + 1, image, image.inodeOffset("d/sub"))
            .create(directory, "made", free + 1)
            .link(image.inodeOf("index"), "again", file)
            .unlink(2, "held", image.inodeOf("held"))
            .deleteRange(file, 3, 4)
            .inode(file, image, image.inodeOffset("long"));
    commit.write();
    long offset = commit.offset();
    int length = commit.length();
    Site.Seal seal =
        patch -> {
          ByteBuffer sum = ByteBuffer.allocate(Integer.BYTES).order(ByteOrder.LITTLE_ENDIAN);
          sum.putInt(Crc.crc32c(0, image.read(offset, length)));
          patch.write(offset + length, sum.array());
        };
    Site site = new Site(JOURNAL_DATA, "fast commit", "", 0, offset, length, seal);
    return new Specimen(image, List.of(List.of(site)));
  }
}
