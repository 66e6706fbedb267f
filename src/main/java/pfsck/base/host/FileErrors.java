package pfsck.base.host;

import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;
import java.nio.file.NotDirectoryException;

/** Words for file errors, of which Java's commonest have only a path for a message. */
public final class FileErrors {
  private FileErrors() {}

  /** Why it failed, without the path. */
  public static String cause(IOException failure) {
    if (failure instanceof AccessDeniedException) {
      return "permission denied";
    }
    if (failure instanceof NoSuchFileException) {
      return "no such file or directory";
    }
    if (failure instanceof NotDirectoryException || failure instanceof FileAlreadyExistsException) {
      return "a file is in the way";
    }
    return String.valueOf(
        failure instanceof FileSystemException e ? e.getReason() : failure.getMessage());
  }
}
