package pfsck.disasters;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.zip.CRC32;
import pfsck.base.io.Device;
import pfsck.base.io.Overlay;
import pfsck.ext4.edit.AttributeStore;
import pfsck.ext4.edit.Directory;
import pfsck.ext4.edit.Editor;
import pfsck.ext4.edit.NewEntry;
import pfsck.ext4.format.BlockMap;
import pfsck.ext4.format.FileSystem;
import pfsck.ext4.format.FileType;
import pfsck.ext4.format.Inode;
import pfsck.ext4.problem.CannotCheckException;
import pfsck.ext4.problem.Findings;
import pfsck.ext4.recovery.FileSystemOpener;
import pfsck.testing.Image;

/** Every file and symlink that can be reached in an image, and where its metadata lies. */
final class Listing {
  /** By path, a digest of type, size and contents. */
  final Map<String, Long> files = new TreeMap<>();

  final Set<Long> inodeBlocks = new TreeSet<>();
  final List<Long> directoryBlocks = new ArrayList<>();
  final List<Long> rootBlocks = new ArrayList<>();
  final List<Long> mapBlocks = new ArrayList<>();
  private final Set<Long> seen = new HashSet<>();

  static Listing of(Image image) {
    Listing listing = new Listing();
    try (Device device = image.open();
        Overlay unchanged = new Overlay(device)) {
      FileSystem fs = open(device);
      listing.visit(new Editor(unchanged, fs), Inode.ROOT, "");
    } catch (CannotCheckException unusable) {
      listing.files.clear();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return listing;
  }

  static FileSystem open(Device device) throws IOException {
    return FileSystemOpener.open(device, 0, 0, new Findings(0))
        .orElseThrow(() -> new CannotCheckException("no superblock"))
        .fs();
  }

  private void visit(Editor reader, long number, String path) throws IOException {
    FileSystem fs = reader.fs();
    if (!fs.hasInode(number)) {
      return;
    }
    Inode inode = fs.readInode(number);
    BlockMap map = BlockMap.of(fs, inode);
    inodeBlocks.add(fs.inodeOffset(number) >> fs.layout().blockShift());
    if (inode.type() != FileType.DIRECTORY) {
      files.put(path, digest(reader, inode, map));
      if (seen.add(number)) {
        mapBlocks.addAll(map.treeBlocks());
      }
    } else if (seen.add(number)) {
      for (long logical = 0; logical < map.firstHole() && !path.equals("/lost+found"); logical++) {
        (path.isEmpty() ? rootBlocks : directoryBlocks).add(map.physical(logical));
      }
      for (NewEntry entry : Directory.read(reader, reader.open(number)).entries()) {
        visit(reader, entry.inode(), path + "/" + new String(entry.nameBytes(), ISO_8859_1));
      }
    }
  }

  private static long digest(Editor reader, Inode inode, BlockMap map) throws IOException {
    CRC32 crc = new CRC32();
    int blockSize = reader.layout().blockSize();
    long size = inode.size();
    if (!inode.hasMap()) {
      int head = (int) Math.max(0, Math.min(size, Inode.MAP_SIZE));
      crc.update(inode.buffer().slice(inode.mapOffset(), head));
      new AttributeStore(reader).inlineData(inode).ifPresent(rest -> crc.update(rest.slice()));
    }
    for (BlockMap.Run run : map.runs()) {
      for (long logical = run.logical(); logical < run.end(); logical++) {
        if (logical * blockSize < size && !run.unwritten()) {
          ByteBuffer block = reader.fs().readBlock(map.physical(logical));
          crc.update((int) logical);
          crc.update(block.limit((int) Math.min(blockSize, size - logical * blockSize)));
        }
      }
    }
    return (size * 8 + inode.type()) << Integer.SIZE ^ crc.getValue();
  }
}
