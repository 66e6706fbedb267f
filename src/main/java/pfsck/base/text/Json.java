package pfsck.base.text;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import java.io.IOException;
import java.io.StringWriter;
import java.io.UncheckedIOException;
import java.math.BigDecimal;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.time.Instant;
import java.time.format.DateTimeParseException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A small JSON object, held in memory, with its fields in order. A null field is an absent one.
 * Reading a field that is absent or of the wrong type throws an IOException that names it.
 */
public final class Json {
  private static final JsonFactory FACTORY = new JsonFactory();

  /** The end of the year 9999. Arithmetic on later times could overflow. */
  private static final long LAST_SECOND = 253_402_300_799L;

  private final Map<String, Object> fields = new LinkedHashMap<>();

  /** Reads exactly one object. */
  public static Json parse(byte[] text) throws IOException {
    try (JsonParser parser = FACTORY.createParser(text)) {
      if (parser.nextToken() == JsonToken.START_OBJECT
          && read(parser) instanceof Json object
          && parser.nextToken() == null) {
        return object;
      }
      throw new IOException("it is not one JSON object");
    } catch (JsonProcessingException | NumberFormatException e) {
      throw new IOException("it is cut short, or is not JSON", e);
    }
  }

  private static @Nullable Object read(JsonParser parser) throws IOException {
    switch (parser.currentToken()) {
      case START_OBJECT -> {
        Json object = new Json();
        while (parser.nextToken() == JsonToken.FIELD_NAME) {
          String name = parser.currentName();
          parser.nextToken();
          object.put(name, read(parser));
        }
        return object;
      }
      case START_ARRAY -> {
        List<@Nullable Object> items = new ArrayList<>();
        while (parser.nextToken() != JsonToken.END_ARRAY) {
          items.add(read(parser));
        }
        return items;
      }
      case VALUE_NUMBER_INT, VALUE_NUMBER_FLOAT -> {
        return parser.getDecimalValue();
      }
      case VALUE_TRUE, VALUE_FALSE -> {
        return parser.getBooleanValue();
      }
      default -> {
        return parser.hasToken(JsonToken.VALUE_NULL) ? null : parser.getText();
      }
    }
  }

  /**
   * Sets a field to an object, a list, a number or a boolean. A Duration is written as seconds, and
   * anything else as its text.
   */
  public Json put(String name, @Nullable Object value) {
    if (value != null) {
      fields.put(name, value);
    }
    return this;
  }

  public Json putAll(Json other) {
    fields.putAll(other.fields);
    return this;
  }

  public boolean has(String name) {
    return fields.containsKey(name);
  }

  public String text(String name) throws IOException {
    return typed(name, fields.get(name), String.class);
  }

  public @Nullable String textOrNull(String name) throws IOException {
    return has(name) ? text(name) : null;
  }

  public long number(String name) throws IOException {
    return scaled(name, 0);
  }

  /** A number of seconds, to the millisecond. */
  public Duration seconds(String name) throws IOException {
    return Duration.ofMillis(scaled(name, 3));
  }

  public Instant time(String name) throws IOException {
    try {
      Instant time = Instant.parse(text(name));
      if (Math.abs(time.getEpochSecond()) > LAST_SECOND) {
        throw wrong(name);
      }
      return time;
    } catch (DateTimeParseException e) {
      throw wrong(name);
    }
  }

  public <T> List<T> list(String name, Class<T> type) throws IOException {
    List<T> items = new ArrayList<>();
    for (Object item : typed(name, fields.get(name), List.class)) {
      items.add(typed(name, item, type));
    }
    return items;
  }

  private long scaled(String name, int digits) throws IOException {
    try {
      return typed(name, fields.get(name), BigDecimal.class)
          .scaleByPowerOfTen(digits)
          .longValueExact();
    } catch (ArithmeticException e) {
      throw wrong(name);
    }
  }

  private static <T> T typed(String name, @Nullable Object value, Class<T> type)
      throws IOException {
    if (value == null || !type.isInstance(value)) {
      throw wrong(name);
    }
    return type.cast(value);
  }

  /** The failure to throw for a field whose value makes no sense. */
  public static IOException wrong(String name) {
    return new IOException("its field \"" + name + "\" is missing or wrong");
  }

  /** The object and a newline, as UTF-8. */
  public byte[] line() {
    return (this + "\n").getBytes(StandardCharsets.UTF_8);
  }

  /** The object on one line. */
  @Override
  public String toString() {
    StringWriter text = new StringWriter();
    try (JsonGenerator out = FACTORY.createGenerator(text)) {
      write(out, this);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return text.toString();
  }

  /** Writes any value that {@link #put} takes, or a map of them. */
  public static void write(JsonGenerator out, Object value) throws IOException {
    if (value instanceof Json object) {
      write(out, object.fields);
    } else if (value instanceof Map<?, ?> map) {
      out.writeStartObject();
      for (Map.Entry<?, ?> field : map.entrySet()) {
        if (field.getValue() != null) {
          out.writeFieldName(String.valueOf(field.getKey()));
          write(out, field.getValue());
        }
      }
      out.writeEndObject();
    } else if (value instanceof Iterable<?> items) {
      out.writeStartArray();
      for (Object item : items) {
        write(out, item);
      }
      out.writeEndArray();
    } else if (value instanceof Duration duration) {
      out.writeNumber(BigDecimal.valueOf(duration.toMillis(), 3));
    } else if (value instanceof Number || value instanceof Boolean) {
      out.writeObject(value);
    } else {
      out.writeString(value.toString());
    }
  }
}
