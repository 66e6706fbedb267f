package pfsck.cli;

import pfsck.base.io.DiskKind;
import pfsck.base.scheduler.Mode;
import pfsck.base.scheduler.Split;
import pfsck.base.text.Size;
import pfsck.scrub.config.Values;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/** Readers of option values, whose refusals say what would be right. */
final class Converters {
  private Converters() {}

  /** Shows the message of a parser's IllegalArgumentException without the class's name. */
  abstract static class Parsing<T> implements ITypeConverter<T> {
    abstract T parse(String text);

    @Override
    public final T convert(String text) {
      try {
        return parse(text);
      } catch (IllegalArgumentException e) {
        throw new TypeConversionException(e.getMessage());
      }
    }
  }

  static final class ToSize extends Parsing<Long> {
    @Override
    Long parse(String text) {
      return Size.parse(text);
    }
  }

  static final class ToRate extends Parsing<Long> {
    @Override
    Long parse(String text) {
      return Values.rate(text);
    }
  }

  static final class ToThreads extends Parsing<Integer> {
    @Override
    Integer parse(String text) {
      return Values.threads(text);
    }
  }

  static final class ToMode extends Parsing<Mode> {
    @Override
    Mode parse(String text) {
      return Mode.parse(text);
    }
  }

  static final class ToDiskKind extends Parsing<DiskKind> {
    @Override
    DiskKind parse(String text) {
      return DiskKind.parse(text);
    }
  }

  static final class ToSplit extends Parsing<Split> {
    @Override
    Split parse(String text) {
      return Split.parse(text);
    }
  }
}
