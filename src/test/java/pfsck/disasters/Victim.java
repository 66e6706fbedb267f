package pfsck.disasters;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import pfsck.base.io.Device;
import pfsck.ext4.format.BlockMap;
import pfsck.ext4.format.FileSystem;
import pfsck.ext4.format.GroupTable.Field;
import pfsck.ext4.format.Inode;
import pfsck.testing.E2fsck;
import pfsck.testing.Image;
import pfsck.testing.JournalHistory;

/**
 * A healthy file system with a past: as it was yesterday, as it is after a day's work, and as a
 * second host would have left it after a day's work of its own.
 */
final class Victim implements AutoCloseable {
  private static final int FILES = 600;

  final Variant variant;
  final Image yesterday;
  final Image today;
  final Image rival;
  final Listing listing;
  final int blockSize;
  final List<Long> bitmaps = new ArrayList<>();
  final List<Long> tables = new ArrayList<>();
  final List<Long> journal = new ArrayList<>();
  final long descriptors;

  /** By path, the digest of each file that any of the three ever had. */
  final Map<String, Long> truth = new HashMap<>();

  /** The contents worth having. A repair may drop a file that the journal shows was deleted. */
  final Set<Long> wanted;

  Victim(long seed, Variant variant, History history) {
    this.variant = variant;
    Random random = new Random(seed * 31 + variant.toString().hashCode());
    Workload first = new Workload(random, null).add("f", FILES);
    yesterday = worked(Image.mke2fs(variant.size, variant.options), first, history).indexed();
    rival = worked(yesterday.copy(), dayAfter(first, random, "other"), history);
    today = worked(yesterday.copy(), dayAfter(first, random, "new"), history);
    blockSize = today.blockSize();
    listing = Listing.of(today);
    truth.putAll(Listing.of(yesterday).files);
    truth.putAll(Listing.of(rival).files);
    truth.putAll(listing.files);
    wanted = new HashSet<>((history == History.NONE ? truth : listing.files).values());
    try (Device device = today.open()) {
      FileSystem fs = Listing.open(device);
      descriptors = fs.layout().descriptorBlock(0, 0);
      for (int group = 0; group < fs.layout().groups(); group++) {
        bitmaps.add(fs.groups().get(group, Field.BLOCK_BITMAP));
        bitmaps.add(fs.groups().get(group, Field.INODE_BITMAP));
        tables.add(fs.groups().get(group, Field.INODE_TABLE));
      }
      BlockMap log = BlockMap.of(fs, fs.readInode(Inode.JOURNAL));
      for (long logical = 0; logical < log.end(); logical++) {
        journal.add(log.physical(logical));
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    if (history == History.LOGGED) {
      JournalHistory.log(today, changedSince(yesterday, metadata()));
    }
  }

  private static Workload dayAfter(Workload first, Random random, String tag) {
    return new Workload(random, first).remove(FILES / 15).add(tag, FILES / 6);
  }

  private static Image worked(Image image, Workload workload, History history) {
    if (history == History.MOUNTED) {
      workload.applyMounted(image);
    } else {
      workload.applyWithDebugfs(image);
      E2fsck.repair(image);
    }
    return image;
  }

  /** The blocks of inodes, directories and maps. */
  List<Long> metadata() {
    List<Long> all = new ArrayList<>(listing.inodeBlocks);
    all.addAll(listing.rootBlocks);
    all.addAll(listing.directoryBlocks);
    all.addAll(listing.mapBlocks);
    return all;
  }

  /** Those of some blocks that are not today as in another state. */
  List<Long> changedSince(Image other, List<Long> blocks) {
    try (Device now = today.open();
        Device then = other.open()) {
      List<Long> changed = new ArrayList<>();
      for (long block : blocks) {
        long at = block * blockSize;
        if (!now.read(at, blockSize).equals(then.read(at, blockSize))) {
          changed.add(block);
        }
      }
      return changed;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Override
  public void close() {
    List.of(yesterday, today, rival).forEach(Image::close);
  }
}
