package pfsck.differential;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import pfsck.differential.Site.Seal;
import pfsck.testing.Image;

/** Where every structure of a small, healthy image is. It holds for any copy of that image. */
public final class Survey {
  final Shape shape;
  final Seals seals;

  private final Image image;
  private final Map<Structure, List<Site>> sites = new EnumMap<>(Structure.class);
  private final Map<Structure, Map<String, List<Site>>> byRole = new EnumMap<>(Structure.class);
  private final NavigableMap<Long, Set<Long>> owners = new TreeMap<>();

  private Survey(Image image) {
    this.image = image;
    shape = new Shape(image);
    seals = new Seals(shape);
  }

  public static Survey of(Image image) {
    Survey survey = new Survey(image);
    new GroupSurvey(survey).run();
    return survey;
  }

  /** The structures that this image has. */
  public List<Structure> structures() {
    return List.copyOf(sites.keySet());
  }

  /** In order of group, inode and position in the file; a tree's node comes before its children. */
  public List<Site> sites(Structure structure) {
    return sites.getOrDefault(structure, List.of());
  }

  /** The sites of a structure, in one list for each role. */
  List<List<Site>> roles(Structure structure) {
    return List.copyOf(byRole.getOrDefault(structure, Map.of()).values());
  }

  /** The inodes that use any of these blocks, for data, mapping or attributes. */
  public Set<Long> owners(long block, long count) {
    Set<Long> inodes = new TreeSet<>();
    if (block >= 0 && block < shape.blocks) {
      owners.subMap(block, block + count).values().forEach(inodes::addAll);
    }
    return inodes;
  }

  /** Recomputes every checksum in the image. */
  void sealAll(Patch patch) {
    sites.values().stream()
        .flatMap(List::stream)
        .filter(site -> !site.role().equals("uninitialised"))
        .map(Site::seal)
        .distinct()
        .forEach(seal -> seal.apply(patch));
  }

  /** Records that an inode uses a block, and says whether it is the first to. */
  boolean own(long block, long inode) {
    Set<Long> inodes = owners.computeIfAbsent(block, unused -> new TreeSet<>());
    return inodes.add(inode) && inodes.size() == 1;
  }

  /** Reads these bytes, in order to list the structures in them. */
  Region region(long inode, long offset, int length, Seal seal) {
    ByteBuffer bytes = ByteBuffer.wrap(image.read(offset, length)).order(ByteOrder.LITTLE_ENDIAN);
    return new Region(this, inode, offset, bytes, seal);
  }

  Region block(long inode, long block, Seal seal) {
    return region(inode, block * shape.blockSize, shape.blockSize, seal);
  }

  void add(Site site) {
    sites.computeIfAbsent(site.structure(), unused -> new ArrayList<>()).add(site);
    byRole
        .computeIfAbsent(site.structure(), unused -> new TreeMap<>())
        .computeIfAbsent(site.role(), unused -> new ArrayList<>())
        .add(site);
  }
}
