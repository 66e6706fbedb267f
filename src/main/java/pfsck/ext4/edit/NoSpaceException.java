package pfsck.ext4.edit;

import java.io.IOException;

/** An edit needs a block, an inode or room in a structure, and the file system has none. */
public final class NoSpaceException extends IOException {
  private static final long serialVersionUID = 1;

  public NoSpaceException(String message) {
    super(message);
  }
}
