package pfsck.differential;

import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.ToIntFunction;
import pfsck.differential.Field.Domain;
import pfsck.testing.Image;

/** Draws faults for one image. The same seed draws the same faults. */
public final class Faults {
  private static final List<Structure> METADATA =
      List.of(
          Structure.SUPERBLOCK,
          Structure.BACKUP_SUPERBLOCK,
          Structure.DESCRIPTOR,
          Structure.BLOCK_BITMAP,
          Structure.INODE_BITMAP,
          Structure.INODE,
          Structure.ENTRY,
          Structure.EXTENT_HEADER,
          Structure.INDIRECT_POINTER,
          Structure.ATTRIBUTE,
          Structure.JOURNAL_SUPERBLOCK);

  private final Image image;
  private final Survey survey;
  private final SplittableRandom random;

  public Faults(Image image, Survey survey, long seed) {
    this.image = image;
    this.survey = survey;
    random = new SplittableRandom(seed);
  }

  /** A fault anywhere, most often in the fields that have most rules. */
  public Fault next() {
    Site site = site(weighted(survey.structures(), Structure::weight));
    return at(site, weighted(site.fields(), Faults::weight));
  }

  /** A fault in this field, which some site of the image must have. */
  public Fault in(Structure structure, Field field) {
    Site site = site(structure);
    while (site.width(field) <= 0) {
      site = site(structure);
    }
    return at(site, field);
  }

  private Site site(Structure structure) {
    return any(any(survey.roles(structure)));
  }

  private static int weight(Field field) {
    return switch (field.domain()) {
      case FREE_FORM, CHECKSUM -> 1;
      case FLAGS -> 20;
      default -> 6;
    };
  }

  private Fault at(Site site, Field field) {
    int whole = site.width(field);
    boolean number = field.width() > 0 && whole <= Long.BYTES;
    int width = number ? whole : Math.min(whole, any(List.of(1, 1, 4, 8)));
    int skip = any(List.of(0, whole - width, random.nextInt(whole - width + 1)));
    skip -= field.domain() == Domain.NAME ? 0 : skip % width;
    long before = site.decode(image.read(site.offset() + field.offset() + skip, width));
    long mask = -1L >>> Long.SIZE - 8 * width;
    long after = before;
    while (after == before) {
      after = wrongValue(site, field, skip, width, before) & mask;
    }
    boolean sealed = field.domain() != Domain.CHECKSUM && random.nextInt(8) > 0;
    return new Fault(site, field, skip, width, before, after, sealed);
  }

  private long wrongValue(Site site, Field field, int skip, int width, long old) {
    long bit = 1L << random.nextInt(8 * width);
    if (random.nextBoolean()) {
      return switch (field.domain()) {
        case BLOCK -> plausibleBlock();
        case INODE -> plausibleInode();
        case FLAGS -> old ^ bit;
        case MODE -> old & 07777 | random.nextInt(16) << 12;
        case NAME -> old & ~0xFFL | any(List.of(0, (int) '/', (int) '.', 0xFF, (int) old ^ 0x20));
        default -> any(List.of(peer(site, field, skip, width), nearby(old), nearby(old)));
      };
    }
    return switch (random.nextInt(9)) {
      case 0 -> 0;
      case 1 -> -1;
      case 2 -> old + 1;
      case 3 -> old - 1;
      case 4, 5 -> old ^ bit;
      case 6 -> peer(site, field, skip, width);
      case 7 -> random.nextInt(16);
      default -> random.nextLong();
    };
  }

  private long nearby(long old) {
    long step = any(List.of(2, 4, 8, 12, survey.shape.blockSize, 1 + random.nextInt(64)));
    return any(List.of(old + step, old - step, old * 2, old / 2));
  }

  /** What the same field holds in another structure: a neighbour, or any. */
  private long peer(Site site, Field field, int skip, int width) {
    List<Site> all = survey.sites(site.structure());
    int neighbour = Math.floorMod(all.indexOf(site) + any(List.of(-1, 1)), all.size());
    Site other = random.nextBoolean() ? all.get(neighbour) : site(site.structure());
    byte[] bytes = Arrays.copyOf(other.read(image, field), skip + width);
    return site.decode(Arrays.copyOfRange(bytes, skip, skip + width));
  }

  private long plausibleBlock() {
    Shape shape = survey.shape;
    List<Structure> present = survey.structures();
    Structure mapping =
        present.contains(Structure.EXTENT) ? Structure.EXTENT : Structure.BLOCK_POINTER;
    Site pointer = site(mapping);
    return switch (random.nextInt(6)) {
      case 0 -> shape.blocks - random.nextInt(2);
      case 1 -> random.nextLong(shape.blocks);
      case 2, 3 -> image.u32(pointer.offset() + pointer.length() - 4);
      default ->
          site(any(METADATA.stream().filter(present::contains).toList())).offset()
              / shape.blockSize;
    };
  }

  private long plausibleInode() {
    return switch (random.nextInt(6)) {
      case 0 -> survey.shape.inodes + random.nextInt(2);
      case 1 -> site(Structure.FREE_INODE).inode();
      case 2 -> site(Structure.RESERVED_INODE).inode();
      default -> site(Structure.INODE).inode();
    };
  }

  private <T> T any(List<T> choices) {
    return choices.get(random.nextInt(choices.size()));
  }

  private <T> T weighted(List<T> choices, ToIntFunction<T> weight) {
    int left = random.nextInt(choices.stream().mapToInt(weight).sum());
    int index = 0;
    while (left >= weight.applyAsInt(choices.get(index))) {
      left -= weight.applyAsInt(choices.get(index++));
    }
    return choices.get(index);
  }
}
