package pfsck.ext4.edit;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import pfsck.base.io.Device;
import pfsck.base.io.Overlay;
import pfsck.ext4.format.FileSystem;
import pfsck.ext4.format.FileType;
import pfsck.ext4.format.GroupTable;
import pfsck.ext4.format.Inode;
import pfsck.ext4.format.Layout;
import pfsck.ext4.format.Superblock;
import pfsck.testing.E2fsck;
import pfsck.testing.Image;
import pfsck.testing.Tool;

/** Edits real file systems, and has e2fsck and debugfs judge the results. */
class EditorTest {
  private static final int REGULAR = 0100644;

  private interface Edit {
    void apply(Editor editor) throws IOException;
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "-t ext4",
        "-t ext2 -I 128",
        "-t ext4 -O bigalloc -C 4096",
        "-t ext4 -g 1024 -O ^metadata_csum,uninit_bg,^flex_bg,^resize_inode"
      })
  void writesTruncatesAndDeletesAScatteredFile(String options) throws IOException {
    try (Image image = Image.mke2fs("16M", options)) {
      byte[] content = new byte[3000 * 1024];
      edit(
          image,
          editor -> {
            EditedFile file = link(editor, "a");
            for (int block = 0; block < 3000; block += block % 7 + 1) {
              byte[] data = Image.content("a" + block, 1024);
              System.arraycopy(data, 0, content, block * 1024, 1024);
              file.write(block, ByteBuffer.wrap(data));
            }
            file.inode().setSize(content.length);
            file.save();
          });
      assertThat(image.contentOf("a")).isEqualTo(content);

      long number = image.inodeOf("a");
      edit(
          image,
          editor -> {
            EditedFile file = editor.open(number);
            file.truncate(400_000);
            file.save();
          });
      assertThat(image.contentOf("a")).isEqualTo(Arrays.copyOf(content, 400_000));

      image.withAttribute("a", "user.long", "v".repeat(500));
      edit(
          image,
          editor -> {
            Directory root = Directory.read(editor, editor.open(Inode.ROOT));
            assertThat(root.remove("a".getBytes(US_ASCII))).isPresent();
            root.save();
            editor.open(number).release(Tool.NOW);
          });
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"-t ext4", "-t ext2 -O none", "-t ext4 -O inline_data,casefold"})
  void growsADirectoryFromNothingToTwoLevels(String options) throws IOException {
    try (Image image = Image.mke2fs("16M", options).withDirectory("d").withFile("a")) {
      if (options.contains("casefold")) {
        image.debugfs("sif d flags 0x50000000");
      }
      long directory = image.inodeOf("d");
      long target = image.inodeOf("a");
      for (int count : new int[] {2, 4, 30, 1500, 1}) {
        edit(
            image,
            editor -> {
              Directory names = Directory.read(editor, editor.open(directory));
              names.entries().clear();
              for (int i = 0; i < count; i++) {
                byte[] name = ("Name" + "x".repeat(i % 200) + i).getBytes(US_ASCII);
                names.entries().add(NewEntry.of(name, target, FileType.REGULAR));
              }
              names.save();
              Inode inode = editor.fs().readInode(target);
              inode.setLinks(count + 1);
              editor.writeInode(target, inode);
            });
        assertThat(image.query("ls -p d").lines().filter(line -> line.contains("/Name")))
            .hasSize(count);
      }
    }
  }

  @Test
  void takesAnInodeFromAnUninitialisedGroup() throws IOException {
    try (Image image = Image.ext4()) {
      edit(image, editor -> link(editor, "far", 200).save());
      assertThat(image.inodeOf("far")).isEqualTo(200);
    }
  }

  @Test
  void rewritesAttributesWithTheirHashes() throws IOException {
    try (Image image = Image.ext4().withFile("a")) {
      image.withAttribute("a", "user.short", "s").withAttribute("a", "user.long", "v".repeat(500));
      long number = image.inodeOf("a");
      edit(
          image,
          editor -> {
            AttributeStore store = new AttributeStore(editor);
            Inode inode = editor.fs().readInode(number);
            var all = store.inBlock(inode.attributeBlock());
            assertThat(store.setInInode(inode, all)).isFalse();
            all.addAll(store.inInode(inode));
            assertThat(store.writeBlock(inode.attributeBlock(), all, 1)).isTrue();
            assertThat(store.setInInode(inode, all.subList(0, 0))).isTrue();
            editor.writeInode(number, inode);
          });
      assertThat(image.query("ea_list a")).contains("user.short (1)", "user.long (500)");
    }
  }

  @Test
  void saysWhenNoBlockIsFree() throws IOException {
    try (Image image = Image.mke2fs("1M", "-t ext2");
        Device device = image.open()) {
      Space space = editor(new Overlay(device)).space();
      for (long left = image.u32(Image.SUPERBLOCK + 0xC); left > 0; left--) {
        space.allocate(500);
      }
      assertThatThrownBy(() -> space.allocate(0)).isInstanceOf(NoSpaceException.class);
    }
  }

  private static EditedFile link(Editor editor, String name) throws IOException {
    return link(editor, name, editor.space().findFreeInode());
  }

  private static EditedFile link(Editor editor, String name, long number) throws IOException {
    Directory root = Directory.read(editor, editor.open(Inode.ROOT));
    root.entries().add(NewEntry.of(name.getBytes(US_ASCII), number, FileType.REGULAR));
    root.save();
    return editor.create(number, REGULAR, Tool.NOW);
  }

  private static Editor editor(Overlay overlay) throws IOException {
    Layout layout = new Layout(new Superblock(overlay.read(Superblock.OFFSET, Superblock.SIZE)));
    return new Editor(
        overlay, new FileSystem(overlay, layout, GroupTable.read(overlay, layout, 0)));
  }

  private static void edit(Image image, Edit edit) throws IOException {
    try (Device device = image.open();
        Overlay overlay = new Overlay(device)) {
      Editor editor = editor(overlay);
      edit.apply(editor);
      editor.flush();
      for (Overlay.Range range : overlay.changes(1024)) {
        image.write(range.offset(), overlay.read(range.offset(), (int) range.length()).array());
      }
    }
    assertThat(E2fsck.check(image))
        .matches(run -> run.isClean() && !run.output().contains("? no"), "is clean");
  }
}
