package pfsck.differential;

import static pfsck.differential.Structure.BLOCK_POINTER;
import static pfsck.differential.Structure.EXTENT;
import static pfsck.differential.Structure.EXTENT_HEADER;
import static pfsck.differential.Structure.EXTENT_INDEX;
import static pfsck.differential.Structure.EXTENT_TAIL;
import static pfsck.differential.Structure.INDIRECT_POINTER;
import static pfsck.differential.Structure.INLINE_DATA;
import static pfsck.differential.Structure.SYMLINK;

import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import pfsck.differential.Site.Seal;

/** Finds the structures of one inode in use: its own fields, its mapping and what that maps. */
final class InodeSurvey {
  static final int BLOCK_AREA = 0x28;
  static final int ENCRYPTED = 0x800;
  static final int INDEXED = 0x1000;
  static final int CASEFOLDED = 0x4000_0000;
  private static final int EXTENTS = 0x8_0000;
  private static final int VALUE = 0x20_0000;
  private static final int INLINE = 0x1000_0000;

  private static final Map<Integer, String> TYPES =
      Map.of(1, "pipe", 2, "char", 4, "dir", 6, "block", 8, "file", 10, "symlink", 12, "socket");
  private static final Map<Integer, String> TRAITS =
      new TreeMap<>(
          Map.of(
              ENCRYPTED,
              "encrypted",
              INDEXED,
              "indexed",
              CASEFOLDED,
              "casefolded",
              INLINE,
              "inline",
              VALUE,
              "value",
              0x4_0000,
              "huge",
              0x10_0000,
              "verity"));
  private static final Map<String, String> SYSTEM_FILES =
      Map.of(
          "journal_inum", "journal",
          "usr_quota_inum", "quota",
          "grp_quota_inum", "quota",
          "prj_quota_inum", "quota",
          "orphan_file_inum", "orphan file");

  private final Region inode;
  private final Survey survey;
  private final Shape shape;
  private final long number;
  private final long flags;
  private final int seed;
  private final String kind;
  private final NavigableMap<Long, Long> mapping = new TreeMap<>();

  InodeSurvey(Region inode) {
    this.inode = inode;
    survey = inode.survey();
    shape = survey.shape;
    number = inode.inode();
    flags = inode.u32(0x20);
    seed = survey.seals.inodeSeed(number, (int) inode.u32(0x64));
    kind = kind();
  }

  void run() {
    boolean ordinary = TYPES.containsValue(kind);
    String role = ordinary ? ordinaryRole() : kind;
    inode.mark(ordinary ? Structure.INODE : Structure.RESERVED_INODE, role, 0);
    inode.mark(Structure.INODE_EXTRA, kind, 128, shape.inodeSize - 128);
    AttributeSurvey attributes = new AttributeSurvey(inode);
    attributes.run();

    int size = (int) inode.u32(4);
    if ((flags & INLINE) != 0) {
      if (kind.equals("dir")) {
        new DirectorySurvey(inode, seed).inline(attributes.inlineStart, attributes.inlineLength);
      } else {
        inode.mark(kind.equals("symlink") ? SYMLINK : INLINE_DATA, "inline", BLOCK_AREA, 60);
      }
    } else if (kind.equals("symlink") && size < 60) {
      inode.mark(SYMLINK, "fast", BLOCK_AREA, size + 1);
    } else {
      if ((flags & EXTENTS) != 0) {
        extentNode(inode, BLOCK_AREA, "root");
      } else {
        blockMap();
      }
      contents(size);
    }
  }

  private String kind() {
    for (Map.Entry<String, String> file : SYSTEM_FILES.entrySet()) {
      if (shape.get(file.getKey()) == number) {
        return file.getValue();
      }
    }
    boolean reserved = number != 2 && number < shape.firstInode;
    return reserved ? "inode " + number : TYPES.getOrDefault(inode.u16(0) >> 12, "typeless");
  }

  private String ordinaryRole() {
    StringBuilder role = new StringBuilder(number == 2 ? "root" : kind);
    role.append(number == shape.firstInode ? " lost+found" : "");
    TRAITS.forEach((flag, name) -> role.append((flags & flag) != 0 ? " " + name : ""));
    role.append(inode.u32(0x1C) == 0 ? " blockless" : "");
    role.append((flags & EXTENTS) != 0 && inode.u16(BLOCK_AREA + 6) > 0 ? " deep" : "");
    role.append(inode.u32(0x68) != 0 ? " with attribute block" : "");
    return role.append(inode.u16(0x1A) == 0 || inode.u32(0x14) != 0 ? " orphan" : "").toString();
  }

  private void extentNode(Region node, int header, String place) {
    int entries = node.u16(header + 2);
    int depth = node.u16(header + 6);
    String role = kind + " " + place + " at depth " + depth;
    node.mark(EXTENT_HEADER, role, header);
    for (int i = 0; i < entries; i++) {
      int at = header + 12 + 12 * i;
      String position = role + (i == 0 ? ", first" : i == entries - 1 ? ", last" : "");
      if (depth > 0) {
        node.mark(EXTENT_INDEX, position, at);
        extentBlock(node.u32(at + 4));
        continue;
      }
      int length = node.u16(at + 4);
      node.mark(EXTENT, position + (length > 32768 ? ", unwritten" : ""), at);
      for (int j = 0; j < (length > 32768 ? length - 32768 : length); j++) {
        map(node.u32(at) + j, node.u32(at + 8) + j);
      }
    }
  }

  private void extentBlock(long block) {
    survey.own(block, number);
    Seal seal = survey.seals.extentBlock(seed, block * shape.blockSize);
    Region node = survey.block(number, block, seal);
    node.mark(EXTENT_TAIL, "", 12 + 12 * node.u16(4));
    extentNode(node, 0, "block");
  }

  private void blockMap() {
    boolean device = kind.equals("char") || kind.equals("block");
    long logical = 0;
    for (int i = 0; i < 15; i++) {
      int level = Math.max(0, i - 11);
      long block = inode.u32(BLOCK_AREA + 4 * i);
      boolean idle = !kind.equals("inode 1") && !kind.equals("inode 7") && inode.u32(0x1C) == 0;
      String role = idle ? "blockless" : pointerRole(level, block);
      inode.mark(BLOCK_POINTER, role, BLOCK_AREA + 4 * i);
      if (!device) {
        follow(block, level, logical);
      }
      logical += span(level);
    }
  }

  private void follow(long block, int level, long logical) {
    if (block != 0 && level == 0) {
      map(logical, block);
    } else if (block != 0) {
      survey.own(block, number);
      Region pointers = survey.block(number, block, Seal.NONE);
      int count = shape.blockSize / 4;
      for (int i = 0; i < count; i++) {
        long child = pointers.u32(4 * i);
        // Of the many holes, those at the edges of what is mapped are the ones that differ.
        if (child != 0 || i == 0 || i == count - 1 || pointers.u32(4 * i - 4) != 0) {
          pointers.mark(INDIRECT_POINTER, pointerRole(level - 1, child), 4 * i);
        }
        follow(child, level - 1, logical + i * span(level - 1));
      }
    }
  }

  private String pointerRole(int level, long block) {
    return block == 0 ? kind + " hole" : kind + " to level " + level;
  }

  private long span(int level) {
    return level == 0 ? 1 : shape.blockSize / 4 * span(level - 1);
  }

  private void map(long logical, long block) {
    survey.own(block, number);
    mapping.put(logical, block);
  }

  private void contents(int size) {
    if (mapping.isEmpty()) {
      return;
    }
    Region first = survey.block(number, mapping.firstEntry().getValue(), Seal.NONE);
    switch (kind) {
      case "dir" -> new DirectorySurvey(inode, seed).blocks(mapping);
      case "symlink" -> first.mark(SYMLINK, "slow", 0, Math.min(size + 1, shape.blockSize));
      case "journal" -> new JournalSurvey(survey, number, mapping).run();
      case "quota" -> new QuotaSurvey(survey, number, mapping).run();
      case "orphan file" -> mapping.values().forEach(this::orphanBlock);
      default -> {
        if ((flags & VALUE) != 0) {
          first.mark(Structure.ATTRIBUTE_VALUE, "own inode", 0, Math.min(size, shape.blockSize));
        }
      }
    }
  }

  private void orphanBlock(long block) {
    Region slots = survey.block(number, block, survey.seals.orphanBlock(seed, block));
    int tail = shape.blockSize - 8;
    for (int at = 0; at < tail; at += 4) {
      if (slots.u32(at) != 0 || at < 16 || at == tail - 4) {
        slots.mark(Structure.ORPHAN_SLOT, slots.u32(at) == 0 ? "empty" : "used", at);
      }
    }
    slots.mark(Structure.ORPHAN_TAIL, "", tail);
  }
}
