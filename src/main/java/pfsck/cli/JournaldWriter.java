package pfsck.cli;

import java.io.IOException;
import java.io.PrintWriter;
import java.io.Writer;
import pfsck.scrub.volume.ScrubLog;

/** Begins each line with its priority, in the form that the journal reads and removes. */
final class JournaldWriter extends Writer {
  private final PrintWriter journal;
  private ScrubLog.Level level;
  private boolean inLine;

  JournaldWriter(PrintWriter journal, ScrubLog.Level level) {
    this.journal = journal;
    this.level = level;
  }

  /** Sets the priority of the lines that follow. */
  void at(ScrubLog.Level next) {
    level = next;
  }

  @Override
  public void write(char[] text, int offset, int length) {
    for (int i = offset; i < offset + length; i++) {
      if (!inLine && text[i] != '\n') {
        journal.write(
            switch (level) {
              case ERROR -> "<3>";
              case WARNING -> "<4>";
              case INFO -> "<6>";
            });
      }
      journal.write(text[i]);
      inLine = text[i] != '\n';
    }
  }

  @Override
  public void flush() throws IOException {
    if (journal.checkError()) {
      throw new IOException("cannot write to the journal");
    }
  }

  @Override
  public void close() throws IOException {
    flush();
  }
}
