package pfsck.differential;

import static pfsck.testing.Image.content;

import pfsck.testing.E2fsck;
import pfsck.testing.Image;
import pfsck.testing.Script;

/** Fills a new file system with one of every kind of file that its features allow. */
final class Population {
  private static final int HURD = 1;

  private final Image image;
  private final Shape shape;
  private final int block;

  private Population(Image image) {
    this.image = image;
    shape = new Shape(image);
    block = shape.blockSize;
  }

  static Image fill(Image image) {
    Population population = new Population(image);
    image.debugfs(population.largeDirectories()).indexed();
    // After the indexing, which would index or compact these too.
    Script script = new Script();
    population.directories(script);
    population.files(script);
    population.specialFiles(script);
    population.attributes(script);
    population.owners(script);
    image.debugfs(script.file("deleted", content("deleted", 5000)).add("rm deleted"));
    population.shareAnAttributeBlock();
    population.varyGenerations();
    return settle(image);
  }

  /** Has e2fsck bring up to date the counts, types and quota that debugfs leaves behind. */
  static Image settle(Image image) {
    E2fsck run = E2fsck.run(image, "-fy", "-E", "no_optimize_extents");
    boolean lostSomething = run.output().matches("(?s).*(Clear[^\n]*\\? yes|lost\\+found\\? ).*");
    if (run.status() > 1 || run.status() < 0 || lostSomething) {
      throw new IllegalStateException(run.toString());
    }
    return image;
  }

  /** Adds names with bytes above 127, where the signed and unsigned hashes differ. */
  static Script crowd(Script script, String path, int entries, int blockSize) {
    script.crowdedDirectory(path, entries, blockSize).add("expand_dir %s", path);
    for (int i = 0; i < 8; i++) {
      script.add("ln %s/%s %s/Größe-É%d", path, Script.entryName(0), path, i);
    }
    return script;
  }

  private Script largeDirectories() {
    Script script = crowd(new Script(), "index", Math.min(block / 50, 400), block);
    script.directory("index/child");
    // With 1 KiB blocks, this many entries need a second level.
    return block == 1024 ? crowd(script, "wide", 520, block) : script;
  }

  private void directories(Script script) {
    script.directory("d").directory("d/sub").directory("d/sub/leaf").directory("empty");
    script.crowdedDirectory("linear", Math.min(block / 70, 60), block).add("expand_dir linear");
    script.add("unlink linear/%s", Script.entryName(4));
    for (String name : new String[] {"aa", "ab", "ac"}) {
      script.file("d/" + name, content(name, 20));
    }
    script.add("ln d/aa d/sub/link");
  }

  private void files(Script script) {
    script.file("nothing", new byte[0]);
    script.file("short", content("short", 100));
    script.file("d/sub/exact", content("exact", 2 * block));
    script.file("long", content("long", 20 * block + 17));
    script.fragmentedFile("holes", 3, block).add("sif holes size %d", 9 * block);
    script.fragmentedFile("fragments", 9, block);
    boolean extents = shape.incompat(0x40);
    if (extents && block == 1024) {
      script.fragmentedFile("deep", 345, block);
    }
    if (extents) {
      script
          .file("preallocated", content("preallocated", block))
          .add("fallocate preallocated 4 11");
    }
    if (shape.roCompat(0x8)) {
      script.file("huge", content("huge", 3 * block));
      script.add("sif huge flags %d", extents ? 0xC_0000 : 0x4_0000);
    }
    if (shape.blocksPerCluster == 1 && block <= 4096) {
      indirectFile(script);
    }
  }

  /** A sparse file that uses all three levels of indirect blocks, on ext4 too. */
  private void indirectFile(Script script) {
    long perBlock = block / 4;
    long third = 12 + perBlock + perBlock * perBlock;
    script.file("indirect", new byte[0]).add("sif indirect flags 0");
    for (int i = 0; i < 12; i++) {
      script.add("sif indirect block[%d] 0", i);
    }
    for (long first : new long[] {0, 11, 11 + perBlock, 12 + 3 * perBlock, third}) {
      script.add("fallocate indirect %d %d", first, first + 2);
    }
    script.add("sif indirect size %d", (third + 3) * block);
  }

  private void specialFiles(Script script) {
    script.symlink("fast", "d/aa").symlink("longest-fast", "f".repeat(59));
    // e2fsck leaves inline symlinks out of its quota, and tune2fs does not.
    boolean disputed = shape.incompat(0x8000) && shape.roCompat(0x100);
    script
        .symlink("shortest-slow", "s".repeat(disputed ? 300 : 60))
        .symlink("slow", "dir/".repeat(250));
    script.node("pipe", "p").node("char", "c 1 3").node("block", "b 259 7000");
    script.node("socket", "p").add("sif socket mode 0140644");
  }

  private void attributes(Script script) {
    if (!shape.compat(0x8)) {
      return;
    }
    for (String file : new String[] {"long", "d/sub", "fast"}) {
      script.attribute(file, "user.a", content("a", 5));
      script.attribute(file, "security.label", content("label", 12));
    }
    script.attribute("holes", "user.empty", new byte[0]);
    for (String file :
        new String[] {"long", "d/sub", "longest-fast", "slow", "char", "fragments"}) {
      script.attribute(file, "user.größe", content("big", Math.min(shape.inodeSize, 850)));
    }
    script.attribute("long", "trusted.more", content("more", 70));
    if (shape.incompat(0x400)) {
      script.attribute("d/sub/exact", "user.own-inode", content("own", block));
      script.attribute("long", "user." + "n".repeat(80), content("second", block));
    }
  }

  /** Enough owners for quota trees with several branches and more than one leaf. */
  private void owners(Script script) {
    String[] files = {
      "d/aa",
      "d/ab",
      "d/ac",
      "nothing",
      "short",
      "long",
      "holes",
      "fragments",
      "fast",
      "slow",
      "pipe",
      "char",
      "block",
      "empty",
      "linear",
      "d/sub"
    };
    for (int i = 0; i < files.length; i++) {
      script.add("sif %s uid %d", files[i], i < 14 ? 1000 + i : 70_000 * i);
      script.add("sif %s gid %d", files[i], 100 * (i % 4));
      if (shape.roCompat(0x2000)) {
        script.add("sif %s projid %d", files[i], i % 3);
      }
    }
  }

  /** The generation seeds the checksums in a file's blocks, and debugfs always leaves it zero. */
  private void varyGenerations() {
    Damage damage = Damage.to(image);
    for (String file : new String[] {"index", "linear", "fragments", "short"}) {
      damage.at(Structure.INODE, file).set("generation", file.hashCode());
    }
    Survey.of(image).sealAll(new Patch(image));
  }

  private void shareAnAttributeBlock() {
    if (shape.compat(0x8)) {
      long shared = image.u32(image.inodeOffset("fragments") + 0x68);
      image.debugfs("sif nothing file_acl " + shared, "sif empty file_acl " + shared);
      if (shape.get("creator_os") == HURD) {
        // e2fsck leaves the block counts of the Hurd alone.
        image.debugfs("sif nothing blocks 2", "sif empty blocks 4");
      }
    }
  }
}
