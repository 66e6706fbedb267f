package pfsck.check.state;

import it.unimi.dsi.fastutil.longs.Long2LongOpenHashMap;
import it.unimi.dsi.fastutil.longs.LongArrayList;
import java.util.Arrays;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** For each attribute block, how many inodes use it and the lowest of them. Not thread-safe. */
public final class AttributeUsers {
  private final Long2LongOpenHashMap users = new Long2LongOpenHashMap();

  private final LongArrayList fresh = new LongArrayList();
  private @Nullable Consumer<LongArrayList> listener;

  /** From now on, {@link #announce} gives this the blocks that have got their first user. */
  public void listen(Consumer<LongArrayList> consumer) {
    listener = consumer;
  }

  public void announce() {
    if (listener != null && !fresh.isEmpty()) {
      listener.accept(fresh);
      fresh.clear();
    }
  }

  public void add(long block, long inode) {
    if (listener != null && !users.containsKey(block)) {
      fresh.add(block);
    }
    add(block, 1, inode);
  }

  public void addAll(AttributeUsers other) {
    // Keys that come in the order of their hashes would pile up in a table that is still growing.
    users.ensureCapacity(users.size() + other.users.size());
    for (long block : other.users.keySet().toLongArray()) {
      add(block, other.count(block), other.first(block));
    }
  }

  private void add(long block, long count, long inode) {
    long known = users.get(block);
    long first = known == 0 ? inode : Math.min(inode, known & 0xFFFF_FFFFL);
    users.put(block, ((known >>> 32) + count) << 32 | first);
  }

  public long count(long block) {
    return users.get(block) >>> 32;
  }

  public long first(long block) {
    return users.get(block) & 0xFFFF_FFFFL;
  }

  /** The blocks in disk order. */
  public long[] blocks() {
    long[] blocks = users.keySet().toLongArray();
    Arrays.sort(blocks);
    return blocks;
  }
}
