package pfsck.ext4.format;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.List;
import java.util.UUID;
import java.util.function.ToIntFunction;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.constraints.IntRange;
import pfsck.testing.Image;
import pfsck.testing.Scratch;
import pfsck.testing.Tool;

/** Compares hashes with those of debugfs, many names to a run. Each char stands for one byte. */
class NameHashTest {
  private static final Pattern HASH = Pattern.compile(" is 0x(\\p{XDigit}+) \\(minor");
  private static final byte[] SUPERBLOCK = Image.ext4().read(Image.SUPERBLOCK, Superblock.SIZE);

  /** The hash versions that take bytes as unsigned are numbered this much higher. */
  private static final int UNSIGNED = 3;

  @Provide
  Arbitrary<List<String>> anyBytes() {
    return Arbitraries.strings()
        .withCharRange('a', 'z')
        .withCharRange('\u0080', '\u00ff')
        .ofMinLength(1)
        .ofMaxLength(255)
        .list()
        .ofSize(40);
  }

  /** Scripts with case, marks that combine and reorder, and letters that fold to several. */
  @Provide
  Arbitrary<List<String>> text() {
    return Arbitraries.strings()
        .withCharRange('A', 'Z')
        .withCharRange('\u00a0', '\u058f')
        .withCharRange('\u10a0', '\u11ff')
        .withCharRange('\u1c80', '\u218f')
        .withCharRange('\ua640', '\ua7ff')
        .withCharRange('\uab70', '\uac40')
        .withCharRange('\uf900', '\ufe2f')
        .ofMinLength(1)
        .ofMaxLength(8)
        .map(name -> new String(name.getBytes(UTF_8), ISO_8859_1))
        .list()
        .ofSize(200);
  }

  @Property(tries = 40, seed = "1")
  void hashesAsDebugfsDoes(
      @ForAll("anyBytes") List<String> names,
      @ForAll @IntRange(max = NameHash.TEA) int version,
      @ForAll boolean unsigned,
      @ForAll boolean seeded,
      @ForAll long bits) {
    UUID seed = seeded ? new UUID(bits, ~bits) : new UUID(0, 0);
    NameHash hash = hash(seed, unsigned);
    String options = "-h " + (version + (unsigned ? UNSIGNED : 0)) + " -s " + seed;
    compare(names, options, name -> hash.of(version, buffer(name), 0, name.length()));
  }

  @Property(tries = 25, seed = "1")
  void foldsAsDebugfsDoes(@ForAll("text") List<String> names) {
    NameHash hash = hash(new UUID(0, 0), false);
    FoldedName folded = new FoldedName();
    compare(
        names,
        "-c -e utf8 -h half_md4",
        name -> {
          folded.fold(buffer(name), 0, name.length());
          return hash.of(NameHash.HALF_MD4, folded.buffer(), 0, folded.length());
        });
  }

  private static NameHash hash(UUID seed, boolean unsigned) {
    Superblock superblock = new Superblock(ByteBuffer.wrap(SUPERBLOCK));
    superblock.set(
        Superblock.Field.FLAGS,
        unsigned ? Superblock.FLAG_UNSIGNED_HASH : Superblock.FLAG_SIGNED_HASH);
    superblock
        .hashSeed()
        .order(ByteOrder.BIG_ENDIAN)
        .putLong(seed.getMostSignificantBits())
        .putLong(seed.getLeastSignificantBits());
    return new NameHash(new Layout(superblock));
  }

  private static ByteBuffer buffer(String name) {
    return ByteBuffer.allocate(512)
        .order(ByteOrder.LITTLE_ENDIAN)
        .put(0, name.getBytes(ISO_8859_1));
  }

  private static void compare(List<String> names, String options, ToIntFunction<String> ours) {
    String script =
        names.stream()
            .map(name -> "dx_hash " + options + " " + name + "\n")
            .collect(Collectors.joining());
    String output =
        Tool.run("debugfs", "-f", Scratch.file(script.getBytes(ISO_8859_1)).toString()).out();
    List<Integer> theirs =
        HASH.matcher(output)
            .results()
            .map(hash -> Integer.parseUnsignedInt(hash.group(1), 16))
            .toList();
    assertThat(theirs).hasSameSizeAs(names);
    for (int i = 0; i < names.size(); i++) {
      String text = new String(names.get(i).getBytes(ISO_8859_1), UTF_8);
      assertThat(ours.applyAsInt(names.get(i)))
          .as("%s", text.codePoints().mapToObj(Integer::toHexString).toList())
          .isEqualTo(theirs.get(i));
    }
  }
}
