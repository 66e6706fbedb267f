package pfsck.differential;

import java.util.Set;
import java.util.TreeSet;
import pfsck.differential.Field.Domain;
import pfsck.differential.Site.Seal;
import pfsck.testing.Image;

/**
 * One wrong value in one field.
 *
 * @param skip where the changed bytes start in a field that is wider than a number
 * @param sealed whether the checksums over the field are made valid again
 */
public record Fault(
    Site site, Field field, int skip, int width, long before, long after, boolean sealed) {

  public void apply(Patch patch) {
    patch.write(site.offset() + field.offset() + skip, site.encode(after, width));
    if (sealed) {
      site.seal().apply(patch);
    }
  }

  /** Such as {@code extent.len}. */
  public String target() {
    return site.structure().label(field);
  }

  /** The bits that differ. */
  public long flipped() {
    return before ^ after;
  }

  /**
   * The inodes whose content or names may be affected: the owner, and those that the old or new
   * value refers to. A fault in a directory affects the paths below it too, and one in a
   * superblock, a descriptor or the journal may affect any file; those are not listed.
   */
  public Set<Long> inodes(Survey survey, Image damaged) {
    Set<Long> inodes = new TreeSet<>(survey.owners(site.offset() / survey.shape.blockSize, 1));
    inodes.add(site.inode());
    int cluster = survey.shape.blocksPerCluster;
    if (site.structure() == Structure.EXTENT) {
      int length = damaged.u16(site.offset() + 4);
      inodes.addAll(survey.owners(damaged.u32(site.offset() + 8), (length - 1) % 32768 + 1));
    } else if (site.structure() == Structure.ENTRY) {
      inodes.add(damaged.u32(site.offset()));
    }
    if (field.domain() == Domain.BLOCK) {
      inodes.addAll(survey.owners(after - after % cluster, cluster));
    } else if (field.domain() == Domain.INODE) {
      inodes.add(before);
      inodes.add(after);
    }
    inodes.removeIf(inode -> inode < 1 || inode > survey.shape.inodes);
    return inodes;
  }

  /** The place and the change, without the target. */
  public String details() {
    return "%s%s%s0x%x -> 0x%x%s"
        .formatted(
            site.inode() == 0 ? "" : "<" + site.inode() + "> ",
            site.role().isEmpty() ? "" : "(" + site.role() + ") ",
            width == site.width(field) ? "" : "at +" + skip + " ",
            before,
            after,
            sealed || site.seal() == Seal.NONE ? "" : ", stale checksum");
  }

  @Override
  public String toString() {
    return target() + " " + details();
  }
}
