package pfsck.ext4.recovery;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.zip.CRC32;
import pfsck.base.io.Device;
import pfsck.base.io.Overlay;
import pfsck.ext4.edit.Directory;
import pfsck.ext4.edit.EditedFile;
import pfsck.ext4.edit.Editor;
import pfsck.ext4.edit.NewEntry;
import pfsck.ext4.format.BlockMap.Run;
import pfsck.ext4.format.FileType;
import pfsck.ext4.format.Inode;
import pfsck.ext4.problem.Name;
import pfsck.testing.Image;

/** Lists what a file system holds, so that two recoveries of one crash can be compared. */
final class Tree {
  private Tree() {}

  /** A line for each name, with its inode, owner, links, size and a checksum of its contents. */
  static List<String> of(Image image) throws IOException {
    try (Device device = image.open();
        Overlay overlay = new Overlay(device)) {
      List<String> lines = new ArrayList<>();
      list(new Editor(overlay, Recovered.open(overlay)), "", Inode.ROOT, lines);
      return lines.stream().sorted().toList();
    }
  }

  private static void list(Editor editor, String path, long number, List<String> lines)
      throws IOException {
    EditedFile file = editor.open(number);
    Inode inode = file.inode();
    String line =
        "%s %d %o %d %d".formatted(path, number, inode.mode(), inode.uid(), inode.links());
    if (inode.type() != FileType.DIRECTORY) {
      lines.add(line + " " + inode.size() + " " + checksum(editor, file));
      return;
    }
    lines.add(line);
    for (NewEntry entry : Directory.read(editor, file).entries()) {
      list(editor, path + "/" + new Name(entry.nameBytes()), entry.inode(), lines);
    }
  }

  private static long checksum(Editor editor, EditedFile file) throws IOException {
    int blockSize = editor.layout().blockSize();
    CRC32 crc = new CRC32();
    for (Run run : file.runs()) {
      for (long i = 0; i < run.length() && !run.unwritten(); i++) {
        long left = file.inode().size() - (run.logical() + i) * blockSize;
        if (left > 0) {
          crc.update((int) (run.logical() + i));
          crc.update(editor.fs().readBlock(run.start() + i).limit((int) Math.min(left, blockSize)));
        }
      }
    }
    return crc.getValue();
  }
}
