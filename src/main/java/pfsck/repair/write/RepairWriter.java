package pfsck.repair.write;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import pfsck.ext4.disk.Location;

/** Carries out a plan: on the file system, and on its external journal if that changes too. */
public final class RepairWriter {
  /** An undo file that is on disk, and where an earlier one of the same name was moved to. */
  public record SavedUndo(Path file, Location target, Optional<Path> earlier) {}

  private record Part(Commit commit, Target target, @Nullable UndoPlace undo) {}

  private final List<Part> parts = new ArrayList<>();

  /** Adds a device, the file system's first. */
  public void add(Commit commit, Target target, @Nullable UndoPlace undo) {
    if (!commit.isEmpty()) {
      parts.add(new Part(commit, target, undo));
    }
  }

  /**
   * Saves the undo files, tells {@code saved} of them, and writes. Once the first block is written,
   * a signal no longer stops it: finishing is the safer way.
   */
  public void write(Consumer<List<SavedUndo>> saved) throws IOException {
    List<Storage> devices = new ArrayList<>();
    List<SavedUndo> undoFiles = new ArrayList<>();
    for (Part part : parts) {
      devices.add(part.target.storage());
      if (part.undo != null) {
        Optional<Path> earlier = part.undo.save(part.commit);
        undoFiles.add(new SavedUndo(part.undo.file(), part.target.location(), earlier));
      }
    }
    saved.accept(undoFiles);
    for (int i = 0; i < parts.size(); i++) {
      parts.get(i).commit.claim(devices.get(i));
    }
    try {
      // The journal is emptied after its blocks are in place, and before the mark is cleared.
      for (int i = 0; i < parts.size(); i++) {
        parts.get(i).commit.begin(devices.get(i));
      }
      for (int i = parts.size() - 1; i >= 0; i--) {
        parts.get(i).commit.finish(devices.get(i));
      }
    } catch (IOException e) {
      throw new IOException(
          "writing failed ("
              + e.getMessage()
              + "), so the repair is half done; undo it or run it again",
          e);
    }
  }
}
