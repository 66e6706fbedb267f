package pfsck.differential;

import static pfsck.differential.Structure.ATTRIBUTE;
import static pfsck.differential.Structure.ATTRIBUTE_BLOCK;
import static pfsck.differential.Structure.ATTRIBUTE_END;
import static pfsck.differential.Structure.ATTRIBUTE_MAGIC;
import static pfsck.differential.Structure.ATTRIBUTE_VALUE;
import static pfsck.differential.Structure.ENCRYPTION_POLICY;

/** Finds the extended attributes of one inode, in its body and in its attribute block. */
final class AttributeSurvey {
  private static final long MAGIC = 0xEA02_0000L;
  private static final int SYSTEM = 7;
  private static final int ENCRYPTION = 9;

  /** Where in the inode the rest of its inline data is, once {@link #run} has found any. */
  int inlineStart;

  int inlineLength;

  private final Region inode;

  AttributeSurvey(Region inode) {
    this.inode = inode;
  }

  void run() {
    if (inode.size() > 128 && inode.u16(0x80) > 0) {
      int magic = 128 + inode.u16(0x80);
      if (magic + 8 <= inode.size() && inode.u32(magic) == MAGIC) {
        inode.mark(ATTRIBUTE_MAGIC, "", magic);
        entries(inode, "inode", magic + 4, magic + 4);
      }
    }
    Survey survey = inode.survey();
    long number = inode.u32(0x68);
    if (number != 0 && survey.own(number, inode.inode())) {
      Region block = survey.block(inode.inode(), number, survey.seals.attributeBlock(number));
      block.mark(ATTRIBUTE_BLOCK, block.u32(4) > 1 ? "shared" : "private", 0);
      entries(block, "block", 32, 0);
    }
  }

  private void entries(Region area, String place, int first, int valueBase) {
    int at = first;
    for (; area.u32(at) != 0; at += 16 + (area.u8(at) + 3) / 4 * 4) {
      int index = area.u8(at + 1);
      int value = valueBase + area.u16(at + 2);
      int size = (int) area.u32(at + 8);
      boolean elsewhere = area.u32(at + 4) != 0;
      String role = "in " + place + ", index " + index + (size == 0 ? ", empty" : "");
      area.markNamed(ATTRIBUTE, role + (elsewhere ? ", value inode" : ""), at, area.u8(at));
      if (!elsewhere) {
        area.mark(index == ENCRYPTION ? ENCRYPTION_POLICY : ATTRIBUTE_VALUE, role, value, size);
      }
      if (index == SYSTEM && area.text(at + 16, area.u8(at)).equals("data")) {
        inlineStart = value;
        inlineLength = size;
      }
    }
    area.mark(ATTRIBUTE_END, "in " + place, at);
  }
}
