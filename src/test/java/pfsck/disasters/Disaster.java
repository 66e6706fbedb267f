package pfsck.disasters;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Random;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import pfsck.testing.Image;

/** What goes wrong with real disks, memory and admins. */
enum Disaster {
  START_ZEROED,
  INODES_ZEROED,
  INODES_OVERWRITTEN,
  INODES_STALE,
  DIRECTORIES_OVERWRITTEN,
  DIRECTORIES_STALE,
  DESCRIPTORS_OVERWRITTEN,
  ROOT_INODE_ZEROED,
  ROOT_OVERWRITTEN,
  LOST_WRITES,
  TWO_HOSTS,
  MISDIRECTED_WRITES,
  BITS_IN_INODES,
  BITS_IN_BLOCKS,
  JOURNAL_LOST;

  private static final int STRIPE = 32 << 10;
  private static final int FLIPS = 20;

  /** A damaged copy of the victim as it is today. */
  Image strike(Victim victim, long seed) {
    Strike strike =
        new Strike(victim, victim.today.copy(), new Random(seed * 31 + toString().hashCode()));
    List<Long> inodes = List.copyOf(victim.listing.inodeBlocks);
    List<Long> directories = victim.listing.directoryBlocks;
    List<Long> maps = victim.listing.mapBlocks;
    switch (this) {
      case START_ZEROED ->
          strike.image.write(0, new byte[(int) (victim.tables.get(0) * victim.blockSize) + STRIPE]);
      case INODES_ZEROED -> strike.image.write(strike.stripeOf(inodes), new byte[STRIPE]);
      case INODES_OVERWRITTEN -> strike.image.write(strike.stripeOf(inodes), strike.noise(STRIPE));
      case INODES_STALE -> strike.staleStripe(inodes);
      case DIRECTORIES_OVERWRITTEN -> strike.overwrite(strike.some(directories, 5));
      case DIRECTORIES_STALE -> strike.staleStripe(directories);
      case DESCRIPTORS_OVERWRITTEN -> {
        strike.overwrite(List.of(victim.descriptors));
        strike.overwrite(victim.bitmaps);
      }
      case ROOT_INODE_ZEROED -> strike.zero(victim.tables.subList(0, 1));
      case ROOT_OVERWRITTEN -> strike.overwrite(victim.listing.rootBlocks);
      case LOST_WRITES -> strike.takeFrom(victim.yesterday, strike.everyBlock(), 0.3);
      case TWO_HOSTS -> strike.takeFrom(victim.rival, strike.everyBlock(), 0.5);
      case MISDIRECTED_WRITES -> Stream.of(inodes, directories, maps).forEach(strike::misdirect);
      case BITS_IN_INODES -> strike.some(inodes, FLIPS).forEach(strike::flip);
      case BITS_IN_BLOCKS ->
          strike
              .some(Stream.concat(directories.stream(), maps.stream()).toList(), FLIPS)
              .forEach(strike::flip);
      case JOURNAL_LOST -> {
        strike.image.debugfs("feature needs_recovery");
        strike.takeFrom(victim.yesterday, victim.metadata(), 0.5);
        strike.overwrite(victim.journal.subList(0, 256));
      }
    }
    return strike.image;
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }

  private record Strike(Victim victim, Image image, Random random) {
    List<Long> some(List<Long> blocks, int count) {
      List<Long> all = new ArrayList<>(blocks);
      Collections.shuffle(all, random);
      return all.subList(0, Math.min(count, all.size()));
    }

    List<Long> everyBlock() {
      return LongStream.range(0, image.size() / victim.blockSize).boxed().toList();
    }

    long stripeOf(List<Long> blocks) {
      return some(blocks, 1).get(0) * victim.blockSize / STRIPE * STRIPE;
    }

    byte[] noise(int size) {
      byte[] bytes = new byte[size];
      random.nextBytes(bytes);
      return bytes;
    }

    void staleStripe(List<Long> blocks) {
      long start = stripeOf(victim.changedSince(victim.yesterday, blocks));
      image.write(
          start, victim.yesterday.read(start, (int) Math.min(4 * STRIPE, image.size() - start)));
    }

    void zero(List<Long> blocks) {
      blocks.forEach(block -> image.write(block * victim.blockSize, new byte[victim.blockSize]));
    }

    void overwrite(List<Long> blocks) {
      blocks.forEach(block -> image.write(block * victim.blockSize, noise(victim.blockSize)));
    }

    void takeFrom(Image other, List<Long> blocks, double share) {
      int size = victim.blockSize;
      for (long block : victim.changedSince(other, blocks)) {
        if (random.nextDouble() < share) {
          image.write(block * size, other.read(block * size, size));
        }
      }
    }

    void misdirect(List<Long> blocks) {
      List<Long> two = some(blocks, 2);
      int size = victim.blockSize;
      image.write(two.get(0) * size, victim.today.read(two.get(1) * size, size));
    }

    /** Flips a bit of a byte that is not zero, or of the one after it. */
    void flip(long block) {
      byte[] bytes = image.read(block * victim.blockSize, victim.blockSize);
      int at;
      do {
        at = random.nextInt(bytes.length);
      } while (bytes[at] == 0 && bytes[Math.max(0, at - 1)] == 0);
      image.write(block * victim.blockSize + at, (byte) (bytes[at] ^ 1 << random.nextInt(8)));
    }
  }
}
