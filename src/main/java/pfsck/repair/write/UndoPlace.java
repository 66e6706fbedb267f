package pfsck.repair.write;

import static java.nio.file.StandardOpenOption.CREATE_NEW;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import pfsck.base.host.BlockDevice;
import pfsck.base.host.DeviceNumber;
import pfsck.base.host.FileErrors;
import pfsck.base.host.Mount;
import pfsck.base.io.Caching;
import pfsck.base.io.Device;
import pfsck.base.io.FileDevice;
import pfsck.base.text.Size;
import pfsck.ext4.disk.Fstab;

/** Where a repair's undo file goes. It never replaces a file, and never lies on the target. */
public record UndoPlace(Path file) {
  private static final Path FOR_DEVICES = Path.of("/var/lib/pfsck/undo");
  private static final Path AT_BOOT = Path.of("/run/pfsck/undo");
  private static final long ROOM_WANTED = 256L << 20;
  private static final String ELSEWHERE = "; name a file on another file system with -z";

  /**
   * Chooses the file and makes sure that it can be used. Nothing is created yet.
   *
   * @param named what the user gave, if anything; an empty path asks for the default
   * @param folder the user's folder for default names, if any
   */
  public static UndoPlace choose(Path target, @Nullable Path named, @Nullable String folder)
      throws IOException {
    boolean given = named != null && !named.toString().isEmpty();
    if (named != null && given && !Files.isDirectory(named.toAbsolutePath().resolveSibling(""))) {
      throw new IOException("the folder for the undo file " + named + " does not exist");
    }
    UndoPlace place = new UndoPlace(named != null && given ? named : byDefault(target, folder));
    place.requireApartFrom(target);
    return place;
  }

  private static Path byDefault(Path target, @Nullable String folder) throws IOException {
    String time =
        LocalDateTime.now(ZoneOffset.UTC).format(DateTimeFormatter.ofPattern("yyyyMMdd-HHmmss"));
    String name = target.getFileName() + "-" + time + ".e2undo";
    if (folder != null && !folder.isEmpty()) {
      return Path.of(folder, name);
    }
    if (Files.isRegularFile(target)) {
      return target.resolveSibling(name);
    }
    long usual = new UndoPlace(FOR_DEVICES.resolve(name)).room();
    boolean early = usual < ROOM_WANTED && new UndoPlace(AT_BOOT.resolve(name)).room() > usual;
    return (early ? AT_BOOT : FOR_DEVICES).resolve(name);
  }

  /**
   * The free bytes. During a boot, /var may be read-only, or a mount point with nothing on it yet.
   */
  private long room() throws IOException {
    List<Mount> mounts = Mount.all();
    for (Fstab line : Fstab.all()) {
      if (file.startsWith(line.point())
          && line.point().getNameCount() > 0
          && mounts.stream().noneMatch(mount -> mount.point().equals(line.point().toString()))) {
        return 0;
      }
    }
    return Files.isWritable(folder()) ? folder().toFile().getUsableSpace() : 0;
  }

  /** Whether the file is in memory, and so lasts only until the next boot. */
  public static boolean isLostAtBoot(Path file) {
    return file.startsWith(AT_BOOT);
  }

  /** The place for the undo file of the external journal that is repaired along. */
  public UndoPlace forJournal(Path journal) throws IOException {
    UndoPlace place = new UndoPlace(file.resolveSibling(file.getFileName() + ".journal"));
    place.requireApartFrom(journal);
    return place;
  }

  private void requireApartFrom(Path target) throws IOException {
    Optional<DeviceNumber> device = BlockDevice.numberAt(target);
    DeviceNumber home = DeviceNumber.decode((Long) Files.getAttribute(folder(), "unix:dev"));
    if (device.equals(Optional.of(home))
        || (Files.exists(file) && Files.isSameFile(file, target))) {
      throw new IOException("the undo file cannot be on the file system under repair" + ELSEWHERE);
    }
    if (Files.exists(file, LinkOption.NOFOLLOW_LINKS) && !isUndoFile()) {
      throw new IOException(file + " exists and is not an undo file; name a new file with -z");
    }
  }

  private boolean isUndoFile() throws IOException {
    if (!Files.isRegularFile(file, LinkOption.NOFOLLOW_LINKS)) {
      return false;
    }
    try (Device content = FileDevice.open(file, Caching.AUTO)) {
      return content.size() == 0 || UndoFile.hasMagic(content);
    }
  }

  /** The file's folder, or the nearest one above it that exists. */
  public Path folder() {
    Path folder = file.toAbsolutePath();
    do {
      folder = folder.getParent();
    } while (folder != null && !Files.isDirectory(folder));
    return folder == null ? Path.of("/") : folder;
  }

  /**
   * Writes the undo file and syncs it and its name. On failure no part of it is left.
   *
   * @return where an earlier undo file of the same name was moved to
   */
  public Optional<Path> save(Commit commit) throws IOException {
    long free = Files.getFileStore(folder()).getUsableSpace();
    if (free < commit.undoSize()) {
      throw refusal(
          "no room: it needs "
              + Size.format(commit.undoSize())
              + ", and "
              + Size.format(free)
              + " is free",
          null);
    }
    boolean created = false;
    try {
      Path existing = folder();
      Files.createDirectories(file.toAbsolutePath().resolveSibling(""));
      Optional<Path> earlier = moveAside();
      // It holds directory blocks and attributes, which other users may not be allowed to read.
      var ownerOnly =
          PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rw-------"));
      try (FileChannel channel = FileChannel.open(file, Set.of(CREATE_NEW, WRITE), ownerOnly)) {
        created = true;
        commit.saveUndo(Storage.of(channel));
      }
      for (Path each = folder(); each != null && each.startsWith(existing); ) {
        try (FileChannel names = FileChannel.open(each)) {
          names.force(true);
        }
        each = each.getParent();
      }
      return earlier;
    } catch (IOException e) {
      if (created) {
        Files.deleteIfExists(file);
      }
      throw refusal(FileErrors.cause(e), e);
    }
  }

  private Optional<Path> moveAside() throws IOException {
    if (!Files.exists(file) || (Files.size(file) == 0 && Files.deleteIfExists(file))) {
      return Optional.empty();
    }
    Path aside = file;
    for (int i = 1; Files.exists(aside, LinkOption.NOFOLLOW_LINKS); i++) {
      aside = file.resolveSibling(file.getFileName() + "." + i);
    }
    return Optional.of(Files.move(file, aside));
  }

  private IOException refusal(String why, @Nullable IOException cause) {
    return new IOException(
        "cannot write the undo file " + file + " (" + why + "), so nothing was changed" + ELSEWHERE,
        cause);
  }
}
