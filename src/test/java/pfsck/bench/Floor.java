package pfsck.bench;

import it.unimi.dsi.fastutil.longs.LongArrayList;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import pfsck.base.cancel.Cancellation;
import pfsck.base.io.Caching;
import pfsck.base.io.Device;
import pfsck.base.io.FileDevice;
import pfsck.base.io.Readahead;
import pfsck.base.io.Readers;
import pfsck.base.scheduler.Schedule;
import pfsck.base.scheduler.Scheduler;
import pfsck.ext4.format.BlockMap;
import pfsck.ext4.format.Checksums;
import pfsck.ext4.format.ExtentWords;
import pfsck.ext4.format.FileSystem;
import pfsck.ext4.format.FileType;
import pfsck.ext4.format.GroupTable;
import pfsck.ext4.format.Inode;
import pfsck.ext4.format.InodeChecksum;
import pfsck.ext4.format.InodeWindow;
import pfsck.ext4.format.InodeWords;
import pfsck.ext4.format.Layout;
import pfsck.ext4.format.LeafWords;
import pfsck.ext4.format.Superblock;

/**
 * The benchmark's floor: reads and checksums the inode tables and directory blocks of a healthy
 * ext4 image under 8 TiB, as the checker reads them, and applies no rule. An instance is one
 * worker's context.
 */
public final class Floor {
  private final FileSystem fs;
  private final Layout layout;
  private final Readahead readahead;
  private final Checksums checksums;
  private final InodeChecksum checksum;
  private final InodeWindow window;
  private final LeafWords leaf;
  private final Inode inode;

  /** Each holds a block, and below it the seed of its checksum. */
  private final LongArrayList directoryBlocks = new LongArrayList();

  private long inodes;
  private int sealed;

  private Floor(FileSystem fs, Readers readers) {
    this.fs = fs;
    this.layout = fs.layout();
    this.readahead = new Readahead(readers);
    this.checksums = new Checksums(layout);
    this.checksum = new InodeChecksum(layout);
    this.window = new InodeWindow(layout);
    this.leaf = new LeafWords(layout);
    this.inode = new Inode(layout);
  }

  public static void main(String[] args) throws IOException {
    Cancellation never = new Cancellation();
    try (Device device = FileDevice.open(Path.of(args[0]), Caching.AUTO);
        Readers readers = new Readers(device, never)) {
      Layout layout = new Layout(new Superblock(device.read(Superblock.OFFSET, Superblock.SIZE)));
      FileSystem fs = new FileSystem(device, layout, GroupTable.read(device, layout, 0));
      List<Integer> groups = new ArrayList<>();
      for (int group = 0; group < layout.groups(); group++) {
        groups.add(group);
      }
      Schedule schedule = Schedule.of(Runtime.getRuntime().availableProcessors());
      Supplier<Floor> contexts = () -> new Floor(fs, readers);
      try (Scheduler<Floor> scheduler = new Scheduler<>(schedule, never, contexts)) {
        scheduler.forEach(new Scheduler.Pass("floor", 1), groups, Floor::group);
        for (Floor worker : scheduler.contexts()) {
          System.out.println(worker.inodes + " inodes, " + worker.sealed + " directory leaves");
        }
      }
    }
  }

  private void group(int group) throws IOException {
    long number = (long) group * layout.inodesPerGroup() + 1;
    int bytes = fs.groups().initialisedInodes(group) * layout.inodeSize();
    int length = (bytes + layout.blockSize() - 1) & -layout.blockSize();
    for (int done = 0; done < length; done += Readahead.MAX_LENGTH) {
      readahead.add(fs.inodeOffset(number) + done, Math.min(Readahead.MAX_LENGTH, length - done));
    }
    directoryBlocks.clear();
    for (int done = 0; done < length; done += Readahead.MAX_LENGTH) {
      ByteBuffer table = readahead.next();
      int count = Math.min(table.limit(), bytes - done) / layout.inodeSize();
      for (int i = 0; i < count; i += window.count(), number += window.count()) {
        window.load(table, i * layout.inodeSize(), number, count - i);
        inodes();
      }
    }
    directories();
  }

  private void inodes() throws IOException {
    int[] words = window.words();
    int number = (int) window.first();
    int stride = window.stride();
    for (int at = 0, end = window.count() * stride; at < end; at += stride, number++) {
      if (InodeWords.links(words, at) == 0) {
        continue;
      }
      inodes++;
      if (!checksum.matches(window, at, number, InodeWords.extraSize(words, at))) {
        throw new IOException("inode " + number + " has a wrong checksum");
      }
      if (InodeWords.type(words, at) == FileType.DIRECTORY) {
        directory(words, at, checksums.seedOf(number, InodeWords.generation(words, at)));
      }
    }
  }

  private void directory(int[] words, int at, int seed) throws IOException {
    int extents = InodeWords.rootExtents(words, at);
    for (int i = 0; i < extents; i++) {
      int extent = InodeWords.extent(at, i);
      addBlocks(ExtentWords.start(words, extent), ExtentWords.length(words, extent), seed);
    }
    if (extents < 0) {
      for (BlockMap.Run run : BlockMap.of(fs, window.view(at, inode)).runs()) {
        addBlocks(run.start(), run.length(), seed);
      }
    }
  }

  private void addBlocks(long start, long count, int seed) {
    for (long block = start; block < start + count; block++) {
      directoryBlocks.add(block << Integer.SIZE | Integer.toUnsignedLong(seed));
    }
  }

  private long block(int index) {
    return directoryBlocks.getLong(index) >>> Integer.SIZE;
  }

  private void directories() throws IOException {
    directoryBlocks.unstableSort(null);
    int longest = Readahead.MAX_LENGTH >> layout.blockShift();
    int reads = 0;
    for (int from = 0, to; from < directoryBlocks.size(); from = to, reads++) {
      long first = block(from);
      int last = Math.min(directoryBlocks.size(), from + longest);
      to = from + 1;
      while (to < last && block(to) == first + to - from) {
        to++;
      }
      readahead.add(first << layout.blockShift(), (to - from) << layout.blockShift());
    }
    for (int index = 0; reads > 0; reads--) {
      ByteBuffer blocks = readahead.next();
      for (int at = 0, end = blocks.limit(); at < end; at += layout.blockSize()) {
        leaf.load(blocks, at);
        sealed += leaf.isSealed(blocks, (int) directoryBlocks.getLong(index++)) ? 1 : 0;
      }
    }
  }
}
