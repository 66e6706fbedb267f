package pfsck.repair.write;

import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import pfsck.scrub.run.Advice;

/** Carries out a plan: on the file system, and on its external journal if that changes too. */
public final class RepairWriter {
  private record Part(Commit commit, Target target, @Nullable UndoPlace undo) {}

  private final List<Part> parts = new ArrayList<>();
  private final PrintWriter out;

  public RepairWriter(PrintWriter out) {
    this.out = out;
  }

  /** Adds a device, the file system's first. */
  public void add(Commit commit, Target target, @Nullable UndoPlace undo) {
    if (!commit.isEmpty()) {
      parts.add(new Part(commit, target, undo));
    }
  }

  /** Once the first block is written, a signal no longer stops it: finishing is the safer way. */
  public void write() throws IOException {
    List<Storage> devices = new ArrayList<>();
    for (Part part : parts) {
      devices.add(part.target.storage());
      if (part.undo != null) {
        part.undo
            .save(part.commit)
            .ifPresent(moved -> out.println("The earlier undo file is now " + quoted(moved)));
      }
    }
    for (Part part : parts) {
      if (part.undo != null) {
        out.println(
            "To undo: pfsck undo " + quoted(part.undo.file()) + " " + quoted(part.target.path()));
      }
    }
    out.flush();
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

  private static String quoted(Path path) {
    return Advice.quote(path.toString());
  }
}
