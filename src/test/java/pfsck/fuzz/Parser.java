package pfsck.fuzz;

import static pfsck.fuzz.Specimen.filled;
import static pfsck.fuzz.Specimen.withOrphans;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import pfsck.differential.Patch;
import pfsck.differential.Site;
import pfsck.differential.Structure;
import pfsck.ext4.problem.Finding;
import pfsck.ext4.recovery.Logs;
import pfsck.testing.Checked;
import pfsck.testing.Image;

/**
 * What is fuzzed: the whole check, on a small image with the input written into one family of
 * structures. Checksums are then made valid, so that the input reaches the rules behind them.
 *
 * <p>The input's first byte picks the image. Each edit then has a byte for the structure, one for
 * which of them, two for the offset in it, one for the length, and the bytes to write.
 */
enum Parser {
  SUPERBLOCK("SUPERBLOCK|DESCRIPTOR.*|MMP"),
  EXTENTS("EXTENT.*|.*_POINTER|INODE|RESERVED_INODE"),
  DIRECTORIES("ENTRY.*|INDEX.*|INLINE.*"),
  ATTRIBUTES("ATTRIBUTE.*|INODE_EXTRA|INODE"),
  QUOTA("QUOTA.*"),
  JOURNAL("JOURNAL.*|ORPHAN.*");

  private static final int EDIT_HEADER = 5;
  private static final int LONGEST_EDIT = 16;
  private static final String BARE = "-t ext4 -O ^has_journal,^resize_inode";
  private static final String LOGGED = "-t ext4 -O ^resize_inode -J size=1";
  private static final String QUOTAS = ",quota,project -E quotatype=usrquota:grpquota:prjquota";

  private final String structures;

  Parser(String structures) {
    this.structures = structures;
  }

  /** Builds the images. They are the same on every run, so a saved input means the same too. */
  List<Specimen> specimens() {
    Set<Structure> wanted =
        Arrays.stream(Structure.values())
            .filter(structure -> structure.name().matches(structures))
            .collect(Collectors.toSet());
    List<Specimen> all = new ArrayList<>();
    images().forEach(image -> all.add(Specimen.of(image, wanted)));
    if (this == JOURNAL) {
      all.add(Specimen.fastCommit());
    }
    return all;
  }

  private List<Image> images() {
    return switch (this) {
      case SUPERBLOCK ->
          List.of(
              filled("-t ext2 -E resize=20000"),
              withOrphans(filled(LOGGED + " -O orphan_file" + QUOTAS), true),
              Logs.pending(filled(LOGGED + " -O ^metadata_csum,uninit_bg,meta_bg"), ""),
              filled(BARE + ",bigalloc,sparse_super2 -C 4096"));
      case EXTENTS ->
          List.of(
              filled(BARE).withFragmentedFile("deep", 345),
              withOrphans(filled(BARE + ",^metadata_csum,bigalloc -C 4096"), false),
              withOrphans(filled("-t ext2 -E resize=20000"), false));
      case DIRECTORIES ->
          List.of(
              filled(BARE + ",large_dir"),
              filled(BARE + ",^metadata_csum,inline_data"),
              filled(BARE + ",casefold").debugfs("sif index flags 0x40081000"),
              filled(BARE + ",^metadata_csum").withIndexedDirectory("wide", 520));
      case ATTRIBUTES ->
          List.of(
              withOrphans(filled(BARE + ",ea_inode" + QUOTAS), false),
              filled(BARE + ",^metadata_csum,inline_data,encrypt -I 512"));
      case QUOTA -> List.of(filled(BARE + QUOTAS), withOrphans(filled(BARE + QUOTAS), false));
      case JOURNAL ->
          List.of(
              Logs.pending(withOrphans(filled(LOGGED + " -O orphan_file"), true), "-c -v 3"),
              Logs.pending(filled(LOGGED + " -O ^64bit"), "-c -v 2"),
              Logs.pending(filled(LOGGED + " -O ^metadata_csum"), "-c"),
              Logs.pending(filled("-t ext3 -O ^resize_inode -J size=1"), ""));
    };
  }

  /** Fails if the check of what this input describes breaks down. Any verdict will do. */
  static void survives(Image image) {
    Checked checked = Checked.checkOnce(image, 1);
    String reason = checked.report().reason();
    if (checked.isInternalError() || (reason != null && reason.contains("memory"))) {
      throw new AssertionError(checked);
    }
    checked.report().findings().forEach(Finding::message);
  }

  /** Gives {@code user} the image that an input describes, and then puts it back as it was. */
  static void with(List<Specimen> specimens, byte[] input, Consumer<Image> user) {
    ByteBuffer in = ByteBuffer.wrap(input);
    Specimen specimen = in.hasRemaining() ? pick(specimens, in) : specimens.get(0);
    Patch patch = new Patch(specimen.image());
    try {
      while (in.remaining() > EDIT_HEADER) {
        Site site = pick(pick(specimen.sites(), in), in);
        int at = Short.toUnsignedInt(in.getShort()) % Math.max(1, site.length());
        int length = 1 + Byte.toUnsignedInt(in.get()) % LONGEST_EDIT;
        byte[] bytes = new byte[Math.min(Math.min(length, in.remaining()), site.length() - at)];
        in.get(bytes);
        patch.write(site.offset() + at, bytes);
        site.seal().apply(patch);
      }
      user.accept(specimen.image());
    } finally {
      patch.undo();
    }
  }

  private static <T> T pick(List<T> choices, ByteBuffer in) {
    return choices.get(Byte.toUnsignedInt(in.get()) % choices.size());
  }
}
