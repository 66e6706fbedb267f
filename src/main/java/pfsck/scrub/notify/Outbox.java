package pfsck.scrub.notify;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;
import pfsck.base.host.DurableFile;
import pfsck.base.host.FileErrors;
import pfsck.base.text.Json;

/**
 * Hands messages from a sandboxed scrub, which has no network and cannot reach the mail spool, to
 * {@code pfsck notify}. Systemd starts that whenever the folder is not empty.
 */
public record Outbox(Path folder) {
  public void put(Message message) throws IOException {
    DurableFile.makeDirectory(folder);
    String name = System.currentTimeMillis() + "-" + System.nanoTime() + ".json";
    DurableFile.write(folder.resolve(name), message.toJson().line(), DurableFile.PRIVATE);
  }

  /** Tries each message once, oldest first, and returns a line for each failure. */
  public List<String> deliver(Function<Message, List<String>> sender) throws IOException {
    List<String> failures = new ArrayList<>();
    for (Path file : waiting()) {
      try {
        byte[] content = Files.readAllBytes(file);
        // Whoever removes it sends it; and one that stayed would start us over and over.
        Files.delete(file);
        Message message = Message.from(Json.parse(content));
        sender
            .apply(message)
            .forEach(why -> failures.add(why + "; not sent: " + message.subject()));
      } catch (IOException e) {
        if (!(e instanceof NoSuchFileException)) {
          failures.add("cannot send " + file + ": " + FileErrors.cause(e));
        }
      }
    }
    return failures;
  }

  private List<Path> waiting() throws IOException {
    try (Stream<Path> files = Files.list(folder)) {
      return files.filter(file -> file.toString().endsWith(".json")).sorted().toList();
    } catch (NoSuchFileException e) {
      return List.of();
    } catch (IOException e) {
      throw new IOException("cannot read " + folder + ": " + FileErrors.cause(e), e);
    }
  }
}
