package pfsck.differential;

import static java.nio.charset.StandardCharsets.UTF_8;
import static pfsck.differential.InodeSurvey.CASEFOLDED;
import static pfsck.differential.InodeSurvey.ENCRYPTED;
import static pfsck.differential.Population.settle;
import static pfsck.differential.Structure.ATTRIBUTE;
import static pfsck.differential.Structure.INDEX_COUNT;
import static pfsck.differential.Structure.INODE;
import static pfsck.differential.Structure.ORPHAN_SLOT;
import static pfsck.differential.Structure.SUPERBLOCK;
import static pfsck.testing.Image.content;

import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import pfsck.differential.Damage.Spot;
import pfsck.testing.Image;
import pfsck.testing.Scratch;
import pfsck.testing.Script;
import pfsck.testing.Tool;

/**
 * What only a running kernel would make, put together with debugfs so that it needs no root and is
 * the same each time. Each method adds to a {@link Population} with 1 KiB blocks.
 */
final class Specialities {
  private static final int BLOCK = 1024;
  private static final int EXTENTS = 0x8_0000;

  private Specialities() {}

  /** Enough bad blocks that their inode needs an indirect block. */
  static String badBlocksOption() {
    String list =
        IntStream.range(0, 20).mapToObj(i -> 6500 + 3 * i + "\n").collect(Collectors.joining());
    return "-l " + Scratch.file(list.getBytes(UTF_8));
  }

  /** Moves the entries of an index root into a new node: 50,000 names would take too long. */
  static Image threeLevelIndex(Image image) {
    Damage damage = Damage.to(image);
    Spot root = damage.at(INDEX_COUNT, "wide");
    long added = damage.at(INODE, "wide").get("size_lo") / BLOCK;
    image.debugfs("expand_dir wide");
    ByteBuffer node = ByteBuffer.allocate(BLOCK).order(ByteOrder.LITTLE_ENDIAN);
    node.putShort(4, (short) BLOCK);
    node.put(8, image.read(root.site().offset(), 8 * (int) root.get("count")));
    node.putShort(8, (short) ((BLOCK - 16) / 8));
    image.write(image.blockOf("wide", added) * BLOCK, node.array());
    root.set("count", 1).set("block", added);
    damage.at(Structure.INDEX_ROOT, "wide").set("indirect_levels", 2);
    Survey.of(image).sealAll(new Patch(image));
    return image;
  }

  static Image casefolded(Image image) {
    Script script = Population.crowd(new Script(), "folded", 20, BLOCK).directory("folded/Small");
    for (String name : List.of("Aa", "Ab", "É", "Straße")) {
      script.file("folded/Small/" + name, content(name, 10));
    }
    for (String directory : List.of("folded", "folded/Small")) {
      script.add("sif %s flags %d", directory, CASEFOLDED | EXTENTS);
    }
    return image.debugfs(script).indexed();
  }

  /** Both versions of policy. No checker has the key, so any bytes will do for ciphertext. */
  static Image encrypted(Image image) {
    Script script = new Script();
    List<String> links = new ArrayList<>();
    for (int version = 1; version <= 2; version++) {
      String top = "secret" + version;
      String file = top + "/" + "f".repeat(16);
      String directory = top + "/" + "d".repeat(32);
      String link = top + "/" + "l".repeat(20);
      int target = version == 1 ? 34 : 98;
      script.directory(top).file(file, content(file, 2000)).directory(directory);
      script.symlink(link, "t".repeat(target)).node(top + "/" + "p".repeat(16), "p");
      for (String path : List.of(top, file, directory, link)) {
        encrypt(script, path, version, path.equals(link) && target < 60 ? 0 : EXTENTS);
      }
      links.add(link);
    }
    String both = "both/" + "b".repeat(16);
    script.directory("both").file(both, content(both, 10));
    encrypt(script, "both", 2, CASEFOLDED | EXTENTS);
    encrypt(script, both, 2, EXTENTS);
    Damage damage = Damage.to(image.debugfs(script));
    for (String link : links) {
      Spot target = damage.at(Structure.SYMLINK, link);
      target.write("target", (byte) (target.site().length() - 3), (byte) 0);
    }
    // debugfs has no prefix for the name index of policies.
    for (Site site : Survey.of(image).sites(ATTRIBUTE)) {
      if (site.name().equals("c")) {
        damage.at(ATTRIBUTE, other -> other.offset() == site.offset(), 0).set("name_index", 9);
      }
    }
    return settle(image);
  }

  private static void encrypt(Script script, String path, int version, int otherFlags) {
    ByteBuffer context = ByteBuffer.allocate(version == 1 ? 28 : 40);
    context.put(new byte[] {(byte) version, 1, 4, 0}).position(version == 1 ? 4 : 8);
    context.put(content("key", 8 * version)).put(content(path, 16));
    script.attribute(path, "c", context.array());
    script.add("sif %s flags %d", path, ENCRYPTED | otherFlags);
  }

  /** The Merkle tree lies past the end of the file, from the next multiple of 64 KiB. */
  static Image verity(Image image) {
    byte[] bytes = content("verity", 67 * BLOCK);
    Arrays.fill(bytes, 5000, 64 * BLOCK, (byte) 0);
    image.withFile("verity", bytes).debugfs("sif verity size 5000", "sif verity flags 0x180000");
    return settle(image);
  }

  static Image sharedBlocks(Image image) {
    image.withFile("twin", 2 * BLOCK);
    String share = "sif twin block[5] " + image.blockOf("long", 3);
    return settle(image.debugfs(share, "feature shared_blocks"));
  }

  /** Comes last, since from here on each tool that writes would wait for other hosts. */
  static Image multipleMountProtection(Image image) {
    Spot block = Damage.to(image.tune2fs("-O mmp")).at(Structure.MMP).set("time", Tool.NOW);
    return block.write("nodename", new byte[64]).write("bdevname", new byte[32]).image();
  }

  static Image orphanList(Image image) {
    long next = 0;
    // None with an attribute block: e2fsck 1.47.0 gets their quota wrong when it releases them.
    for (long orphan : orphans(image, "deep")) {
      image.debugfs("sif <" + orphan + "> dtime @" + next);
      next = orphan;
    }
    return Damage.to(image).at(SUPERBLOCK).set("last_orphan", next).image();
  }

  static Image orphanFile(Image image) {
    List<Long> orphans = orphans(image, "fragments");
    Damage damage = Damage.to(image);
    for (int i = 0; i < orphans.size(); i++) {
      damage.at(ORPHAN_SLOT, 3 * i).set("inode", orphans.get(i));
    }
    return damage.at(SUPERBLOCK).flip("feature_ro_compat", 0x1_0000).image();
  }

  /** Two files that are open but deleted, and one in the middle of a truncation. */
  private static List<Long> orphans(Image image, String deleted) {
    List<Long> inodes = Stream.of(deleted, "short", "d/sub/exact").map(image::inodeOf).toList();
    image.debugfs("sif " + deleted + " links_count 0", "unlink " + deleted);
    image.debugfs("sif short links_count 0", "unlink short", "sif d/sub/exact size 100");
    return inodes;
  }

  /** Logs three transactions: two sets of real changes, and between them a revocation. */
  static Image pendingJournal(Image image, String options) {
    try (Image first = image.copy().withDirectory("logged").withFile("logged/a");
        Image second = first.copy().debugfs("rm holes").withSymlink("logged/b", "a")) {
      return image.debugfs(
          "journal_open " + options,
          transaction(image, first),
          "journal_write -r " + image.blockOf("long", 0) + "," + image.blockOf("long", 1),
          transaction(first, second),
          "journal_close");
    }
  }

  private static String transaction(Image from, Image to) {
    List<String> blocks = new ArrayList<>();
    ByteArrayOutputStream data = new ByteArrayOutputStream();
    byte[] before = from.read(0, (int) from.size());
    byte[] after = to.read(0, before.length);
    // From block 2, since the superblock has only summary counts to change.
    for (int at = 2 * BLOCK; at < before.length; at += BLOCK) {
      if (!Arrays.equals(before, at, at + BLOCK, after, at, at + BLOCK)) {
        blocks.add(Integer.toString(at / BLOCK));
        data.write(after, at, BLOCK);
      }
    }
    return "journal_write -b " + String.join(",", blocks) + " " + Scratch.file(data.toByteArray());
  }
}
