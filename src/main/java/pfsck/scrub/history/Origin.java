package pfsck.scrub.history;

import java.io.IOException;
import java.util.Locale;
import org.jspecify.annotations.Nullable;
import pfsck.base.text.Json;

/**
 * What made a record, and how. A reader that ignores these fields takes every record for a scrub,
 * and still finds the right verdict.
 *
 * @param method how a scrub took its view, if it got that far
 * @param kernelErrors those that the verdict accounts for; null if they are not known
 * @param fixed how many findings a repair fixed
 * @param stamp tells the superblock that a repair left from any other, for the sake of an undo
 */
public record Origin(
    Kind kind,
    @Nullable String method,
    @Nullable ErrorMark kernelErrors,
    long fixed,
    @Nullable String stamp) {

  /** Stored in records by these names. */
  public enum Kind {
    SCRUB,
    REPAIR,
    UNDO;

    public String label() {
      return name().toLowerCase(Locale.ROOT);
    }
  }

  /** An undo puts the kernel's record back, and vouches for none of it. */
  public static final Origin UNDO = new Origin(Kind.UNDO, null, ErrorMark.NONE, 0, null);

  public static Origin scrub(@Nullable String method, @Nullable ErrorMark kernelErrors) {
    return new Origin(Kind.SCRUB, method, kernelErrors, 0, null);
  }

  /** A repair clears the kernel's record, so every error that shows later is new. */
  public static Origin repair(long fixed, @Nullable String stamp) {
    return new Origin(Kind.REPAIR, null, ErrorMark.NONE, fixed, stamp);
  }

  static Origin from(Json json) throws IOException {
    return new Origin(
        json.has("kind")
            ? ScrubRecord.labelled(json, "kind", Kind.values(), Kind::label)
            : Kind.SCRUB,
        json.textOrNull("method"),
        ErrorMark.from(json),
        json.has("fixed") ? json.number("fixed") : 0,
        json.textOrNull("stamp"));
  }

  Json toJson() {
    return new Json()
        .put("kind", kind == Kind.SCRUB ? null : kind.label())
        .put("method", method)
        .put("fixed", kind == Kind.REPAIR ? Long.valueOf(fixed) : null)
        .put("stamp", stamp)
        .putAll(kernelErrors == null ? new Json() : kernelErrors.toJson());
  }
}
