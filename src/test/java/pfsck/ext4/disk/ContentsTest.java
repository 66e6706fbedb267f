package pfsck.ext4.disk;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static pfsck.testing.Cli.pfsck;

import java.io.IOException;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import pfsck.base.io.Device;
import pfsck.ext4.disk.Signature.Mark;
import pfsck.testing.Image;
import pfsck.testing.Tool;

/** A device that is something else now is named and left alone, with blkid and without it. */
class ContentsTest {
  private static final int SIZE = 16 << 20;
  private static final long MD_MAGIC = 0xA92B4EFCL;

  private static Image old() {
    return Image.cached("reused disk", () -> Image.ext4("-L", "old").withFile("kept"));
  }

  private static Image after(Image image, String script) {
    Tool.run("sh", "-ec", "PATH=$PATH:/sbin; " + script, "sh", image.path().toString()).orThrow();
    return image;
  }

  /** Why the image is refused once damage has been found, or "" if it is not. */
  private static String refusal(Image image, boolean withBlkid) throws IOException {
    try (Device device = image.open()) {
      new Contents(Location.of(image.path()), device, false, withBlkid).requireExtDespiteDamage();
      return "";
    } catch (Contents.ForeignException e) {
      return e.getMessage();
    }
  }

  private static void isRefusedAs(Image image, String words) throws IOException {
    byte[] before = Files.readAllBytes(image.path());
    assertThat(refusal(image, false)).contains(words);
    for (String command : List.of("check", "repair -fy --no-undo")) {
      pfsck(command, image.path()).ends(8, words);
    }
    assertThat(Files.readAllBytes(image.path())).isEqualTo(before);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          mkswap $1                                       | swap
          mkswap -p 65536 $1                              | swap
          mkfs.minix -3 $1                                | Minix
          mkfs.minix -1 $1                                | Minix
          wipefs -a $1; mkfs.bfs $1                       | BFS
          echo 2048 >$1.in; sfdisk -w never $1 <$1.in     | an MBR partition table
          echo 2048 >$1.in; sfdisk -w always $1 <$1.in    | an MBR partition table
          echo 2048 >$1.in; sfdisk -X gpt $1 <$1.in       | a GPT partition table
          """)
  void anotherFormatIsNamedAndCanBeOverruled(String script, String words) throws IOException {
    try (Image image = after(old(), script + "; rm -f $1.in")) {
      isRefusedAs(image, words);
      pfsck("check", image.path()).ends(8, "label old", "pfsck repair -b 8193 " + image.path());

      assertThat(pfsck("repair -y --no-undo -b 8193", image.path()).status()).isIn(0, 1);
      pfsck("check", image.path()).ends(0);
      Tool.run("e2fsck", "-fn", image.path().toString()).orThrow();
      assertThat(Tool.run("blkid", "-p", image.path().toString()).orThrow().out())
          .contains("TYPE=\"ext4\"")
          .doesNotContain("PTTYPE");
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          qemu-img convert -O vpc $1 $1.new    | VHD image; convert it with qemu-img convert -O raw /
          qemu-img convert -O vhdx $1 $1.new   | VHDX image; convert it with qemu-img
          qemu-img convert -O vmdk $1 $1.new   | VMDK image; convert it with qemu-img
          qemu-img convert -O vdi $1 $1.new    | VDI image; convert it with qemu-img
          qemu-img convert -O qcow2 $1 $1.new  | qcow2 image; convert it with qemu-img
          e2image -Q $1 $1.new                 | with e2image -r /
          e2image $1 $1.new                    | e2image metadata file
          gzip -1 <$1 >$1.new                  | gzip -dc /
          xz -0 <$1 >$1.new                    | xz -dc /
          tar -Pcf $1.new $1                   | tar -xf /
          tune2fs -z $1.new -L x $1            | an undo file
          """)
  void aContainerGetsTheCommandThatConvertsIt(String script, String words) throws IOException {
    try (Image image = after(old(), script + "; mv $1.new $1")) {
      isRefusedAs(image, words);
    }
  }

  @Test
  void aFixedVhdIsARawImage() {
    String script = "qemu-img convert -O vpc -o subformat=fixed $1 $1.new; mv $1.new $1";
    try (Image image = after(old(), script)) {
      pfsck("check", image.path()).ends(0);
    }
  }

  /** mdadm writes nothing but its superblock, so the ext superblock outlives it. */
  @ParameterizedTest
  @ValueSource(ints = {0, 4096, SIZE - 8192, SIZE - 65_536})
  void aRaidMemberIsRefusedThoughItsSuperblockIsSound(int at) throws IOException {
    try (Image image = old().write(at, new byte[1024]).put(at, 4, MD_MAGIC)) {
      if (at != SIZE - 65_536) {
        image.put(at + 4, 4, 1).put(at + 144, 8, at / 512);
        image.put(at + 216, 4, MD_MAGIC + 1 + at / 512);
      }
      isRefusedAs(image, "RAID");
    }
  }

  @Test
  void aFormatThatSparesTheSuperblockIsFoundOnceThereIsDamage() throws IOException {
    try (Image image = old().write(65_600, "_BHRfS_M".getBytes(ISO_8859_1))) {
      isRefusedAs(image.debugfs("clri kept"), "Btrfs");
    }
  }

  @Test
  void whatOnlyResemblesAnotherFormatIsStillRepaired() throws IOException {
    try (Image bootable = old().put(510, 2, 0xAA55).flip(Image.SUPERBLOCK + 0x90);
        Image strayTable = old().put(510, 2, 0xAA55).put(454, 4, SIZE).put(458, 4, 8);
        Image onceSwap = old().write(65_526, "SWAPSPACE2".getBytes(ISO_8859_1));
        Image likeMinix = old().put(Image.SUPERBLOCK + 16, 2, 0x137F).put(1080, 2, 0);
        Image noisy = old().write(0, Image.content("noise", 4096))) {
      for (Image image : List.of(bootable, strayTable, onceSwap, noisy, likeMinix)) {
        assertThat(refusal(image, false)).isEmpty();
        assertThat(refusal(image, true)).isEmpty();
      }
      pfsck("repair -fy --no-undo", bootable.path()).ends(1);
      assertThat(bootable.u16(510)).isEqualTo(0xAA55);
    }
  }

  @Test
  void theTableHasEveryTypeThatBlkidKnows() {
    Set<String> missing = new TreeSet<>(Tool.run("blkid", "-k").orThrow().out().lines().toList());
    Signatures.ALL.forEach(signature -> missing.remove(signature.type));
    // GFS has the magic of GFS2. The rest is ext.
    missing.removeAll(List.of("gfs", "ext2", "ext3", "ext4", "ext4dev", "jbd"));
    assertThat(missing).isEmpty();
  }

  @Test
  void everyRowIsFoundOverAnOldFileSystemAndBlkidAgreesWhereAMagicIsEnough() throws IOException {
    List<String> agreed = new ArrayList<>();
    for (Signature signature : Signatures.ALL) {
      try (Image image = old().write(0, new byte[4096]);
          Device device = image.open()) {
        Stream.concat(signature.marks.stream().limit(1), signature.confirmations.stream().limit(1))
            .forEach(mark -> plant(image, device, mark));
        String words = signature.words().replace(Signature.PATH, image.path().toString());
        assertThat(refusal(image, false)).contains(words, "-b 8193");
        if (Blkid.otherThanExt(Location.of(image.path()), SIZE)
            .orElseThrow()
            .containsValue(signature.type)) {
          agreed.add(signature.type);
        }
      }
    }
    assertThat(agreed)
        .contains("isw_raid_member", "ddf_raid_member", "drbd", "btrfs", "ufs", "sysv", "ultrix")
        .hasSizeGreaterThan(35);
  }

  private static void plant(Image image, Device device, Mark mark) {
    image.write(mark.placeOn(device.size()), mark.magic().getBytes(ISO_8859_1));
  }
}
