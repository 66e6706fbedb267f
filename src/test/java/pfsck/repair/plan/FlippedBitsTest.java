package pfsck.repair.plan;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import pfsck.base.io.Device;
import pfsck.base.io.Overlay;
import pfsck.ext4.format.BitSearch;
import pfsck.ext4.format.FileSystem;
import pfsck.ext4.format.Inode;
import pfsck.ext4.problem.Findings;
import pfsck.ext4.recovery.FileSystemOpener;
import pfsck.repair.fate.FileChanges.Kind;
import pfsck.testing.Image;

/** One flipped bit is changed back, to the byte, wherever a checksum covers it. */
class FlippedBitsTest {
  private static final int BLOCK = 1024;
  private static final long DESCRIPTORS = 2 * BLOCK;

  private static Image files(String options) {
    return Image.cached(
        "flipped bits " + options,
        () ->
            Image.mke2fs("4M", "-t ext4 -N 64 -g 2048 " + options)
                .withFile("a")
                .withDirectory("d")
                .withFile("d/b")
                .withFragmentedFile("tree", 9)
                .withAttribute("a", "user.long", "x".repeat(500))
                .withIndexedDirectory("index", 20));
  }

  private static long number(Image image, String file, String pattern) {
    return Long.parseLong(image.query("stat " + file).replaceAll("(?s).*" + pattern + ".*", "$1"));
  }

  private static long placeOf(Image image, String structure) {
    return switch (structure) {
      case "superblock" -> Image.SUPERBLOCK;
      case "descriptor" -> DESCRIPTORS;
      case "block bitmap" -> image.u32(DESCRIPTORS) * BLOCK;
      case "inode bitmap" -> image.u32(DESCRIPTORS + 4) * BLOCK;
      case "leaf" -> image.blockOf("d", 0) * BLOCK;
      case "index" -> image.blockOf("index", 0) * BLOCK;
      case "extents" -> number(image, "tree", "ETB0\\):(\\d+)") * BLOCK;
      case "attributes" -> number(image, "a", "File ACL: (\\d+)") * BLOCK;
      default -> image.inodeOffset(structure);
    };
  }

  @ParameterizedTest
  @CsvSource({
    // What, which of its bytes, and whether -p may do it.
    "superblock, 96, 104, true",
    "descriptor, 0, 12, false",
    "block bitmap, 0, 256, true",
    "inode bitmap, 0, 4, true",
    "a, 0, 256, true",
    "<2>, 0, 132, true",
    "<8>, 40, 64, true",
    "leaf, 0, 40, true",
    "leaf, 1012, 1024, true",
    "index, 0, 56, true",
    "extents, 0, 120, true",
    "attributes, 0, 64, true"
  })
  void inEachStructure(String structure, int from, int to, boolean safe) throws IOException {
    Random random = new Random(1);
    try (Image image = files("");
        Device device = image.open()) {
      long start = placeOf(image, structure) + from;
      for (int i = 0; i < 8; i++) {
        int bit = random.nextInt(8 * (to - from));
        ByteBuffer flipped = device.read(start, to - from);
        BitSearch.flip(flipped, bit);
        try (Overlay damaged = new Overlay(device);
            Overlay repaired = new Overlay(damaged)) {
          damaged.write(start, flipped);
          List<Fix> fixes = new ArrayList<>();
          Plan plan = Repairs.plan(repaired, (finding, fix) -> fixes.add(fix));
          assertThat(fixes)
              .as("for bit %d", bit)
              .filteredOn(fix -> fix != Fix.MARK_CHECKED)
              .containsExactly(safe ? Fix.CORRECT_BIT : Fix.CORRECT_LIKELY_BIT);
          assertThat(plan.isClean() && plan.fixed() == 1).isTrue();
          assertThat(repaired.read(start, to - from)).isEqualTo(device.read(start, to - from));
        }
      }
    }
  }

  @ParameterizedTest
  @CsvSource({
    // The two bits, and whether they are changed back.
    "205, 677, true", // the logical blocks of two extents
    "3, 260, true", // the magic number, and an extent's place
    "16, 500, true", // the count of entries
    "300, 8170, true", // the checksum
    "3, 9, false"
  })
  void changesTwoBitsBackInAnExtentBlockAndDoubtsTheFile(int one, int other, boolean found) {
    try (Image image = files("")) {
      long at = placeOf(image, "extents");
      byte[] healthy = image.read(at, BLOCK);
      ByteBuffer damaged = ByteBuffer.wrap(healthy.clone());
      BitSearch.flip(damaged, one);
      BitSearch.flip(damaged, other);
      Repairs.Result result = Repairs.repair(image.write(at, damaged.array()));

      assertThat(result.toString().contains("two bits were changed back")).isEqualTo(found);
      assertThat(result.plan().isClean()).isTrue();
      assertThat(result.plan().files()).anyMatch(file -> file.kind() == Kind.DOUBTFUL);
      if (found) {
        assertThat(image.read(at, BLOCK)).isEqualTo(healthy);
      }
    }
  }

  @Test
  void theSearchFindsEveryBitOfAnInodeAndTakesNoTwoForOne() throws IOException {
    try (Image image = files("");
        Device device = image.open()) {
      FileSystem fs = FileSystemOpener.open(device, 0, 0, new Findings(0)).orElseThrow().fs();
      BitSearch search = new BitSearch(fs.layout());
      Inode inode = fs.readInode(12);
      for (int bit = 0; bit < 8 * 256; bit++) {
        BitSearch.flip(inode.buffer(), bit);
        assertThat(search.inInode(12, inode)).contains(new BitSearch.Flip(bit, BitSearch.WIDE));
        BitSearch.flip(inode.buffer(), (bit + 77) % 1000);
        assertThat(search.inInode(12, inode).filter(flip -> flip.width() == BitSearch.WIDE))
            .isEmpty();
        BitSearch.flip(inode.buffer(), (bit + 77) % 1000);
        BitSearch.flip(inode.buffer(), bit);
      }
    }
  }

  @Test
  void aNarrowChecksumProvesNothingSoPreeningListsTheFileInstead() throws IOException {
    try (Image image = files("-I 128")) {
      long size = image.inodeOffset("a") + 4;
      image.put(size, 1, image.get(size, 1) ^ 1);
      try (Device device = image.open();
          Overlay overlay = new Overlay(device)) {
        assertThat(Repairs.plan(overlay, (finding, fix) -> fix.isSafe()).files())
            .anyMatch(change -> change.kind() == Kind.DOUBTFUL && change.inode() == 12);
      }
      assertThat(Repairs.repair(image).plan().files())
          .allMatch(each -> each.kind() == Kind.CHANGED);
      assertThat(image.contentOf("a")).isEqualTo(Image.content("a", 3000));
    }
  }

  @Test
  void aCorrectionThatBreaksARuleIsNotMade() {
    try (Image image = files("").debugfs("sif a faddr 1")) {
      // The checksum now says that the zero in this field is the flipped bit.
      image.put(image.inodeOffset("a") + 0x70, 1, 0);
      assertThat(Repairs.repair(image).fixes())
          .singleElement()
          .asString()
          .startsWith("SET_CHECKSUM");
    }
  }
}
