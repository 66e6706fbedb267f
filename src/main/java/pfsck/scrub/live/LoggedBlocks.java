package pfsck.scrub.live;

import it.unimi.dsi.fastutil.longs.Long2LongMap;
import it.unimi.dsi.fastutil.longs.Long2LongMaps;
import it.unimi.dsi.fastutil.longs.Long2LongOpenHashMap;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.LongConsumer;
import pfsck.base.collect.Bitmap;
import pfsck.ext4.journal.LiveLog;

/**
 * The newest image of each block that the journal has logged. A check sees the images as they were
 * at the last {@link #publish}, while the follower goes on collecting newer ones.
 *
 * <p>One thread at a time may collect and publish. Any thread may read, except during a publish.
 */
final class LoggedBlocks implements LiveLog.Sink {
  private static final long NO_IMAGE = 0;

  /** Tells the images that are worth keeping from file data. */
  interface Filter {
    Filter EVERYTHING = (block, image) -> true;

    boolean mayBeMetadata(long block, ByteBuffer image);
  }

  private final Spool spool;
  private final Filter filter;
  private final Long2LongOpenHashMap published = new Long2LongOpenHashMap();
  private final Long2LongOpenHashMap newer = new Long2LongOpenHashMap();

  /** Blocks that were logged, and taken for file data. No other copy of them can be trusted. */
  private final Bitmap skipped;

  /** Skipped blocks that a check has asked for all the same. They are kept from then on. */
  private final Set<Long> missed = ConcurrentHashMap.newKeySet();

  LoggedBlocks(Spool spool, long deviceBlocks, Filter filter) {
    this.spool = spool;
    this.filter = filter;
    this.skipped = new Bitmap(deviceBlocks);
  }

  @Override
  public boolean wants(long block, ByteBuffer image) {
    // A block past the end is of a resize, which will be noticed by the superblock.
    return isInside(block) && (filter.mayBeMetadata(block, image) || missed.contains(block));
  }

  @Override
  public void put(long block, ByteBuffer image) throws Doubt {
    free(newer.put(block, spool.put(image)));
  }

  @Override
  public void skip(long block) {
    if (isInside(block)) {
      skipped.set(block);
      free(published.containsKey(block) ? newer.put(block, NO_IMAGE) : newer.remove(block));
    }
  }

  private boolean isInside(long block) {
    return block >= 0 && block < skipped.size();
  }

  private void free(long ticket) {
    if (ticket != NO_IMAGE) {
      spool.free(ticket);
    }
  }

  void dropUnpublished() {
    newer.values().forEach((LongConsumer) this::free);
    newer.clear();
  }

  void publish() {
    for (Long2LongMap.Entry entry : Long2LongMaps.fastIterable(newer)) {
      long block = entry.getLongKey();
      long ticket = entry.getLongValue();
      free(ticket == NO_IMAGE ? published.remove(block) : published.put(block, ticket));
    }
    newer.clear();
  }

  boolean holds(long block) {
    return published.containsKey(block);
  }

  /** Fills a direct buffer of one block with an image that it {@link #holds}. */
  void read(long block, ByteBuffer into) throws Doubt {
    spool.get(published.get(block), into);
  }

  /** Whether a block that it does not hold was logged all the same. If so, it is now missed. */
  boolean misses(long block) {
    if (!skipped.get(block)) {
      return false;
    }
    missed.add(block);
    return true;
  }

  /** The missed blocks of which no image has come since. */
  List<Long> stillMissed() {
    return missed.stream()
        .filter(block -> newer.getOrDefault((long) block, published.get((long) block)) == NO_IMAGE)
        .toList();
  }
}
