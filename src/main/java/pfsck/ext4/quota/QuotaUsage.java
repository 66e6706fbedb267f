package pfsck.ext4.quota;

import it.unimi.dsi.fastutil.longs.Long2IntOpenHashMap;
import java.util.Arrays;
import pfsck.ext4.format.Feature;
import pfsck.ext4.format.Layout;

/**
 * The bytes and inodes that each user, group and project was found to own. Counts nothing without
 * the quota feature. Not thread-safe: each worker has its own, and they are merged at the end.
 */
public final class QuotaUsage {
  /** The usage of one {@link QuotaType}. */
  static final class Table {
    private final Long2IntOpenHashMap slots = new Long2IntOpenHashMap();

    /** Two words a slot: bytes, then inodes. */
    private long[] counts = new long[16];

    private long lastId = -1;
    private int lastSlot;

    void add(long id, long bytes, long inodes) {
      if (id != lastId) {
        lastSlot = slotOf(id);
        lastId = id;
      }
      counts[lastSlot] += bytes;
      counts[lastSlot + 1] += inodes;
    }

    private int slotOf(long id) {
      int slot = slots.getOrDefault(id, -1);
      if (slot < 0) {
        slot = 2 * slots.size();
        slots.put(id, slot);
        counts = slot < counts.length ? counts : Arrays.copyOf(counts, 2 * slot);
      }
      return slot;
    }

    /** Every id that was charged, in order. */
    long[] ids() {
      long[] ids = slots.keySet().toLongArray();
      Arrays.sort(ids);
      return ids;
    }

    long bytes(long id) {
      return slots.containsKey(id) ? counts[slots.get(id)] : 0;
    }

    long inodes(long id) {
      return slots.containsKey(id) ? counts[slots.get(id) + 1] : 0;
    }
  }

  private final boolean enabled;
  private final Table users = new Table();
  private final Table groups = new Table();
  private final Table projects = new Table();

  public QuotaUsage(Layout layout) {
    enabled = layout.has(Feature.QUOTA);
  }

  /** Adds to the usage of three owners; negative amounts give it back. */
  public void charge(long uid, long gid, long project, long bytes, long inodes) {
    if (enabled) {
      users.add(uid, bytes, inodes);
      groups.add(gid, bytes, inodes);
      projects.add(project, bytes, inodes);
    }
  }

  public void addAll(QuotaUsage other) {
    for (QuotaType type : QuotaType.values()) {
      Table from = other.of(type);
      for (long id : from.ids()) {
        of(type).add(id, from.bytes(id), from.inodes(id));
      }
    }
  }

  Table of(QuotaType type) {
    return switch (type) {
      case USER -> users;
      case GROUP -> groups;
      case PROJECT -> projects;
    };
  }
}
