package pfsck.base.lvm;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import pfsck.base.host.BlockDevice;
import pfsck.base.host.MapperStatus;

/**
 * A thin pool's state, in the pool's own blocks.
 *
 * @param mode {@code rw} while all is well; else {@code ro} or {@code out_of_data_space}
 */
public record PoolStatus(Usage metadata, Usage data, String mode) {
  /** The state of the pool behind a thin volume. */
  public static PoolStatus behind(LogicalVolume thin) throws IOException {
    return parse(
        MapperStatus.of(thin.name().sibling(thin.pool()).mapperName() + "-tpool").status());
  }

  /** The state of each pool among the layers of a device. */
  public static List<PoolStatus> among(List<BlockDevice> stack) throws IOException {
    List<PoolStatus> pools = new ArrayList<>();
    for (BlockDevice layer : stack) {
      if (layer.mapperUuid().orElse("").endsWith("-tpool")) {
        pools.add(parse(MapperStatus.of(layer.mapperName().orElse("")).status()));
      }
    }
    return pools;
  }

  static PoolStatus parse(String status) throws IOException {
    List<String> words = List.of(status.split(" "));
    try {
      return new PoolStatus(
          Usage.parse(words.get(1), 1), Usage.parse(words.get(2), 1), words.get(4));
    } catch (IndexOutOfBoundsException | NumberFormatException e) {
      throw new IOException(
          "the thin pool has failed, with status '" + status + "'; see the kernel log", e);
    }
  }

  public boolean isWritable() {
    return mode.equals("rw");
  }
}
