package pfsck.catalogue;

import static pfsck.ext4.problem.GroupProblem.BLOCKS_LEAKED;
import static pfsck.ext4.problem.GroupProblem.GROUP_FREE_BLOCKS_WRONG;
import static pfsck.ext4.problem.SuperblockProblem.FREE_BLOCKS_SUMMARY_STALE;
import static pfsck.testing.Image.content;

import pfsck.differential.Damage;
import pfsck.differential.Damage.Spot;
import pfsck.differential.Structure;
import pfsck.differential.Survey;
import pfsck.ext4.problem.Problem;
import pfsck.testing.Image;
import pfsck.testing.Script;

/**
 * Small file systems with the same few files, for the tests to damage. Each method starts from a
 * fresh copy.
 *
 * <p>The files: {@code a}, {@code b} and {@code d/c} of 3000 bytes; {@code zero}, {@code tiny}; the
 * directories {@code d}, {@code d/sub} and {@code empty}; {@code index}, a directory with a hashed
 * index; {@code tree}, a file of nine extents; the symlinks {@code fast} and {@code slow}; {@code
 * pipe}; and {@code tagged}, with the attributes {@code small} and {@code big}.
 */
enum Sample {
  EXT4("-t ext4"),
  EXT2("-t ext2"),
  /** One group, and so no backups. */
  SINGLE("-t ext4", "4M"),
  /** Later groups hold nothing, and are marked uninitialised. */
  ROOMY("-t ext4 -g 2048 -E resize=40000"),
  CRC16("-t ext4 -O ^metadata_csum,uninit_bg"),
  NO_JOURNAL("-t ext4 -O ^has_journal"),
  BIGALLOC("-t ext4 -O bigalloc -C 4096"),
  /** Blocks as large as the unit in which a failed read is retried. */
  PAGE_SIZED("-t ext4 -b 4096 -g 2048", "32M"),
  INLINE("-t ext4 -O inline_data");

  /** The block size of every sample that sets no other. */
  static final int BLOCK = 1024;

  /** What follows when damage cuts blocks off from their file. */
  static final Problem[] LEAK = {BLOCKS_LEAKED, GROUP_FREE_BLOCKS_WRONG, FREE_BLOCKS_SUMMARY_STALE};

  private final String options;
  private final String size;
  private Survey survey;

  Sample(String options) {
    this(options, "16M");
  }

  Sample(String options, String size) {
    this.options = options;
    this.size = size;
  }

  Image image() {
    return Image.cached("sample " + this, this::build);
  }

  Image debugfs(String... commands) {
    return image().debugfs(commands);
  }

  Damage damage() {
    Image image = image();
    if (survey == null) {
      survey = Survey.of(image);
    }
    return Damage.to(image, survey);
  }

  Spot at(Structure structure) {
    return damage().at(structure);
  }

  Spot at(Structure structure, int index) {
    return damage().at(structure, index);
  }

  Spot at(Structure structure, String file) {
    return damage().at(structure, file);
  }

  Spot at(Structure structure, String file, int index) {
    return damage().at(structure, file, index);
  }

  Spot entry(String directory, String name) {
    return damage().named(Structure.ENTRY, directory, name);
  }

  Spot attribute(String name) {
    return damage().named(Structure.ATTRIBUTE, "tagged", name);
  }

  long inodeOf(String file) {
    try (Image image = image()) {
      return image.inodeOf(file);
    }
  }

  long blockOf(String file, long logical) {
    try (Image image = image()) {
      return image.blockOf(file, logical);
    }
  }

  /** The block that a structure lies in. */
  static long blockOf(Spot spot) {
    return spot.site().offset() / spot.image().blockSize();
  }

  private Image build() {
    Image image = Image.mke2fs(size, "-b 1024 -N 256 " + options);
    int blockSize = image.blockSize();
    image.withIndexedDirectory("index", blockSize / 50);
    Script script = new Script().directory("d").directory("d/sub").directory("empty");
    for (String file : new String[] {"a", "b", "d/c"}) {
      script.file(file, content(file, 3000));
    }
    script.file("zero", new byte[0]).file("tiny", content("tiny", 20));
    script.fragmentedFile("tree", 9, blockSize).node("pipe", "p");
    script.symlink("fast", "d/c").symlink("slow", "s".repeat(300));
    script.file("tagged", new byte[0]);
    script.attribute("tagged", "user.small", content("small", 8));
    return image.debugfs(script.attribute("tagged", "user.big", content("big", 300)));
  }
}
