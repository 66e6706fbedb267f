package pfsck.bench;

import it.unimi.dsi.fastutil.longs.LongArrayList;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import pfsck.cancel.Cancellation;
import pfsck.device.Caching;
import pfsck.device.Device;
import pfsck.device.FileDevice;
import pfsck.device.Readahead;
import pfsck.device.Readers;
import pfsck.format.BlockMap;
import pfsck.format.Checksums;
import pfsck.format.ExtentNode;
import pfsck.format.FileSystem;
import pfsck.format.FileType;
import pfsck.format.GroupTable;
import pfsck.format.Inode;
import pfsck.format.Layout;
import pfsck.format.Superblock;
import pfsck.scheduler.Schedule;
import pfsck.scheduler.Scheduler;

/**
 * The benchmark's floor: reads and checksums the inode tables and directory blocks of a healthy
 * ext4 image, as the checker reads them, and applies no rule. An instance is one worker's context.
 */
public final class Floor {
  private final FileSystem fs;
  private final Layout layout;
  private final Readahead readahead;
  private final Checksums checksums;
  private final Inode inode;
  private final ExtentNode root = new ExtentNode();
  private final LongArrayList directoryBlocks = new LongArrayList();
  private long inodes;
  private int digest;

  private Floor(FileSystem fs, Readers readers) {
    this.fs = fs;
    this.layout = fs.layout();
    this.readahead = new Readahead(readers);
    this.checksums = new Checksums(layout);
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
          System.out.println(worker.inodes + " inodes, directory digest " + worker.digest);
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
      for (int at = 0, end = Math.min(table.limit(), bytes - done); at < end; number++) {
        inode(number, inode.wrap(table, at));
        at += layout.inodeSize();
      }
    }
    directories();
  }

  private void inode(long number, Inode found) throws IOException {
    if (found.links() == 0) {
      return;
    }
    inodes++;
    if (checksums.ofInode(checksums.seedOf(number, found.generation()), found)
        != found.checksum()) {
      throw new IOException("inode " + number + " has a wrong checksum");
    }
    if (found.type() != FileType.DIRECTORY) {
      return;
    }
    if (root.wrap(found).depth() == 0) {
      for (int i = 0; i < root.entries(); i++) {
        addBlocks(root.start(i), root.length(i));
      }
    } else {
      for (BlockMap.Run run : BlockMap.of(fs, found).runs()) {
        addBlocks(run.start(), run.length());
      }
    }
  }

  private void addBlocks(long start, long count) {
    for (long block = start; block < start + count; block++) {
      directoryBlocks.add(block);
    }
  }

  private void directories() throws IOException {
    directoryBlocks.unstableSort(null);
    int longest = Readahead.MAX_LENGTH >> layout.blockShift();
    int reads = 0;
    for (int from = 0, to; from < directoryBlocks.size(); from = to, reads++) {
      long first = directoryBlocks.getLong(from);
      int last = Math.min(directoryBlocks.size(), from + longest);
      to = from + 1;
      while (to < last && directoryBlocks.getLong(to) == first + to - from) {
        to++;
      }
      readahead.add(first << layout.blockShift(), (to - from) << layout.blockShift());
    }
    for (; reads > 0; reads--) {
      ByteBuffer blocks = readahead.next();
      for (int at = 0, end = blocks.limit(); at < end; at += layout.blockSize()) {
        digest ^= checksums.of(blocks, at, layout.blockSize());
      }
    }
  }
}
