package pfsck.ext4.quota;

import java.io.IOException;
import java.util.stream.Stream;
import pfsck.base.io.Overlay;
import pfsck.ext4.edit.AttributeStore;
import pfsck.ext4.edit.Editor;
import pfsck.ext4.format.Feature;
import pfsck.ext4.format.Inode;
import pfsck.ext4.format.Layout;

/** Keeps the quota files right through an edit: refund an inode before, and charge it after. */
public final class QuotaChange {

  private final Editor editor;
  private final Layout layout;
  private final QuotaUsage change;

  public QuotaChange(Editor editor) {
    this.editor = editor;
    this.layout = editor.layout();
    this.change = new QuotaUsage(layout);
  }

  public void refund(Inode inode) throws IOException {
    add(inode, -1);
  }

  public void charge(Inode inode) throws IOException {
    add(inode, 1);
  }

  public void writeTo(Overlay overlay) throws IOException {
    QuotaWriter.adjust(editor.fs(), overlay, change);
  }

  /** An inode that holds an attribute's value is charged to the files that use it. */
  private void add(Inode inode, int sign) throws IOException {
    if (!layout.has(Feature.QUOTA) || inode.has(Inode.ATTRIBUTE_VALUE)) {
      return;
    }
    AttributeStore store = new AttributeStore(editor);
    long values =
        Stream.concat(store.inInode(inode).stream(), store.inBlock(inode.attributeBlock()).stream())
            .filter(attribute -> attribute.valueInode() != 0)
            .count();
    long bytes = inode.blockCount() << Inode.blockCountShift(layout, inode.flags());
    change.charge(inode.uid(), inode.gid(), inode.project(), sign * bytes, sign * (1 + values));
  }
}
