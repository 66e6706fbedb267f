package pfsck.differential;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.zip.CRC32C;
import pfsck.base.io.Device;
import pfsck.base.io.Overlay;
import pfsck.ext4.edit.Attribute;
import pfsck.ext4.edit.AttributeStore;
import pfsck.ext4.edit.Directory;
import pfsck.ext4.edit.EditedFile;
import pfsck.ext4.edit.Editor;
import pfsck.ext4.edit.NewEntry;
import pfsck.ext4.format.Attributes;
import pfsck.ext4.format.BlockMap.Run;
import pfsck.ext4.format.FileSystem;
import pfsck.ext4.format.FileType;
import pfsck.ext4.format.GroupTable;
import pfsck.ext4.format.Inode;
import pfsck.ext4.format.Layout;
import pfsck.ext4.format.Superblock;
import pfsck.ext4.problem.Name;
import pfsck.testing.Image;

/**
 * All that a user can see of a clean file system: each file's bytes and metadata, and each name.
 */
final class Contents {
  /** One entry of a directory. */
  record Link(long directory, Name name, long inode) {}

  /** A file: what stat shows, a checksum of its bytes, and one of its attributes. */
  record File(List<Long> status, long data, long attributes) {}

  final Map<Long, File> files = new TreeMap<>();
  final Set<Link> links = new HashSet<>();

  /** The inodes that hold each file's larger attributes. */
  final Map<Long, List<Long>> holders = new TreeMap<>();

  private Contents() {}

  static Contents of(Image image) {
    try (Device device = image.open();
        Overlay overlay = new Overlay(device)) {
      Layout layout = new Layout(new Superblock(device.read(Superblock.OFFSET, Superblock.SIZE)));
      FileSystem fs = new FileSystem(overlay, layout, GroupTable.read(device, layout, 0));
      Contents contents = new Contents();
      contents.walk(new Editor(overlay, fs));
      return contents;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private void walk(Editor editor) throws IOException {
    Deque<Long> queue = new ArrayDeque<>(List.of((long) Inode.ROOT));
    while (!queue.isEmpty()) {
      long number = queue.pop();
      if (files.containsKey(number)) {
        continue;
      }
      EditedFile file = editor.open(number);
      Inode inode = file.inode();
      boolean directory = inode.type() == FileType.DIRECTORY;
      List<Long> status =
          List.of(
              (long) inode.mode(),
              inode.uid(),
              inode.gid(),
              inode.modifyTime(),
              directory ? 0 : inode.size());
      files.put(
          number, new File(status, directory ? 0 : data(editor, file), attributes(editor, file)));
      if (directory) {
        for (NewEntry entry : Directory.read(editor, file).entries()) {
          links.add(new Link(number, new Name(entry.nameBytes()), entry.inode()));
          queue.add(entry.inode());
        }
      }
    }
  }

  private static long data(Editor editor, EditedFile file) throws IOException {
    CRC32C crc = new CRC32C();
    Inode inode = file.inode();
    if (!inode.hasMap()) {
      boolean sized = FileType.hasData(inode.type());
      int length = sized ? (int) Math.min(inode.size(), Inode.MAP_SIZE) : Long.BYTES;
      crc.update(inode.buffer().slice(inode.mapOffset(), length));
      new AttributeStore(editor).inlineData(inode).ifPresent(rest -> crc.update(rest.slice()));
    }
    for (Run run : file.runs()) {
      for (long i = 0; i < run.length() && !run.unwritten(); i++) {
        crc.update(ByteBuffer.allocate(Long.BYTES).putLong(0, run.logical() + i));
        crc.update(editor.fs().readBlock(run.start() + i));
      }
    }
    return crc.getValue();
  }

  /** A sum, since their order and where they are kept make no difference. */
  private long attributes(Editor editor, EditedFile file) throws IOException {
    AttributeStore store = new AttributeStore(editor);
    List<Attribute> all = store.inInode(file.inode());
    all.addAll(store.inBlock(file.inode().attributeBlock()));
    all.removeIf(attribute -> attribute.is(Attributes.Known.INLINE_DATA));
    holders.put(
        file.number(), all.stream().map(Attribute::valueInode).filter(n -> n != 0).toList());
    long sum = 0;
    for (Attribute attribute : all) {
      CRC32C crc = new CRC32C();
      crc.update(attribute.namespace());
      crc.update(attribute.name().slice());
      crc.update(attribute.value().slice());
      long holder = attribute.valueInode();
      sum += crc.getValue() + (holder == 0 ? 0 : data(editor, editor.open(holder)));
    }
    return sum;
  }
}
