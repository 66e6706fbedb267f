package pfsck.disasters;

import java.util.Locale;

/** What the journal remembers when the disaster strikes. */
enum History {
  /** Nothing: debugfs made the files. */
  NONE,
  /** One transaction, logged by debugfs, with the metadata that the last day's work changed. */
  LOGGED,
  /** Whatever this machine's kernel left there while it made the files. Needs root. */
  MOUNTED;

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
