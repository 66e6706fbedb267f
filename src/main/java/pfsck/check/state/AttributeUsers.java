package pfsck.check.state;

import it.unimi.dsi.fastutil.longs.Long2LongMap;
import it.unimi.dsi.fastutil.longs.Long2LongOpenHashMap;
import java.util.Arrays;

/** For each attribute block, how many inodes use it and the lowest of them. Not thread-safe. */
public final class AttributeUsers {
  private final Long2LongOpenHashMap users = new Long2LongOpenHashMap();

  public void add(long block, long inode) {
    add(block, 1, inode);
  }

  public void addAll(AttributeUsers other) {
    for (Long2LongMap.Entry entry : other.users.long2LongEntrySet()) {
      add(entry.getLongKey(), entry.getLongValue() >>> 32, entry.getLongValue() & 0xFFFF_FFFFL);
    }
  }

  private void add(long block, long count, long inode) {
    long first = count(block) == 0 ? inode : Math.min(inode, first(block));
    users.put(block, (count(block) + count) << 32 | first);
  }

  int size() {
    return users.size();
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
