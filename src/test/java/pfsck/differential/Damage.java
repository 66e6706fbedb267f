package pfsck.differential;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Predicate;
import pfsck.testing.Image;

/**
 * Damages a healthy image by structure and field, and keeps the checksums valid:
 *
 * <pre>{@code
 * Damage.to(image).at(EXTENT, "a", 0).set("len", 0).image()
 * }</pre>
 */
public final class Damage {
  /** One structure of the image, whose fields can be read and set. */
  public final class Spot {
    private final Site site;
    private boolean sealed = true;

    private Spot(Site site) {
      this.site = site;
    }

    public Site site() {
      return site;
    }

    /** Leaves the checksums as they are in the changes that follow. */
    public Spot unsealed() {
      sealed = false;
      return this;
    }

    public long get(String field) {
      return site.decode(site.read(image, site.structure().field(field)));
    }

    public Spot set(String field, long value) {
      return write(field, site.encode(value, site.width(site.structure().field(field))));
    }

    public Spot add(String field, long change) {
      return set(field, get(field) + change);
    }

    public Spot flip(String field, long bits) {
      return set(field, get(field) ^ bits);
    }

    /** Writes bytes from the start of a field. */
    public Spot write(String field, byte... bytes) {
      return write(field, 0, bytes);
    }

    public Spot write(String name, int skip, byte[] bytes) {
      Field field = site.structure().field(name);
      patch.write(site.offset() + field.offset() + skip, bytes);
      if (sealed && field.domain() != Field.Domain.CHECKSUM) {
        site.seal().apply(patch);
      }
      return this;
    }

    /** Goes on to another structure. */
    public Damage and() {
      return Damage.this;
    }

    public Image image() {
      return image;
    }
  }

  private final Image image;
  private final Survey survey;
  private final Patch patch;
  private final List<Fault> faults = new ArrayList<>();

  private Damage(Image image, Survey survey) {
    this.image = image;
    this.survey = survey;
    patch = new Patch(image);
  }

  public static Damage to(Image image) {
    return new Damage(image, Survey.of(image));
  }

  /** Saves the survey, given one of this image or of the image that it is a copy of. */
  public static Damage to(Image image, Survey survey) {
    return new Damage(image, survey);
  }

  /** The first structure of this kind. */
  public Spot at(Structure structure) {
    return at(structure, 0);
  }

  /** One structure of this kind, in the order of {@link Survey#sites}; -1 is the last. */
  public Spot at(Structure structure, int index) {
    return at(structure, site -> true, index);
  }

  public Spot at(Structure structure, String file) {
    return at(structure, file, 0);
  }

  /** One of a file's structures of this kind; -1 is the last. */
  public Spot at(Structure structure, String file, int index) {
    long inode = image.inodeOf(file);
    return at(structure, site -> site.inode() == inode, index);
  }

  /** A directory's entry, or a file's attribute (named without its prefix). */
  public Spot named(Structure structure, String file, String name) {
    long inode = image.inodeOf(file);
    return at(structure, site -> site.inode() == inode && site.name().equals(name), 0);
  }

  public Spot at(Structure structure, Predicate<Site> filter, int index) {
    List<Site> sites = survey.sites(structure).stream().filter(filter).toList();
    if (index >= sites.size() || -index > sites.size()) {
      throw new IllegalArgumentException("only " + sites.size() + " of " + structure + " match");
    }
    return new Spot(sites.get(Math.floorMod(index, sites.size())));
  }

  public Damage apply(Fault fault) {
    fault.apply(patch);
    faults.add(fault);
    return this;
  }

  /** Applies so many random faults, which depend only on the seed and the image. */
  public Damage scatter(long seed, int count) {
    Faults source = new Faults(image, survey, seed);
    for (int i = 0; i < count; i++) {
      apply(source.next());
    }
    return this;
  }

  /** The faults given to {@link #apply} or drawn by {@link #scatter}. */
  public List<Fault> faults() {
    return List.copyOf(faults);
  }

  /** The inodes that those faults touched, as {@link Fault#inodes} defines it. */
  public Set<Long> inodes() {
    Set<Long> inodes = new TreeSet<>();
    faults.forEach(fault -> inodes.addAll(fault.inodes(survey, image)));
    return inodes;
  }

  public Image image() {
    return image;
  }

  /** Puts back every byte that this damage changed. */
  public void undo() {
    patch.undo();
    faults.clear();
  }
}
