package pfsck.check.report;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import java.io.IOException;
import java.io.PrintWriter;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import pfsck.base.scheduler.Timeline;
import pfsck.base.text.Json;
import pfsck.base.text.Numbers;
import pfsck.ext4.problem.Finding;
import pfsck.ext4.problem.Problem;

/** A report for programs: one object on one line. Fields may be added, but never changed. */
public final class JsonReport {
  private static final int SCHEMA = 1;
  private static final String NEXT_STEP = "next_step";

  private final JsonGenerator json;

  private JsonReport(JsonGenerator json) {
    this.json = json;
  }

  /** Writes the report without the threads over time. */
  public static void write(PrintWriter out, Report report, Map<String, ?> extra)
      throws IOException {
    write(out, report, extra, false);
  }

  /**
   * Writes the report.
   *
   * @param extra more fields, whose values are strings, numbers, booleans, or maps and lists of
   *     those; null ones are left out, and {@code next_step} replaces the usual one
   * @param samples whether to list the threads over time
   */
  public static void write(PrintWriter out, Report report, Map<String, ?> extra, boolean samples)
      throws IOException {
    try (JsonGenerator json = new JsonFactory().createGenerator(out)) {
      json.disable(JsonGenerator.Feature.AUTO_CLOSE_TARGET);
      new JsonReport(json).report(report, extra, samples);
    }
    out.println();
  }

  private void report(Report report, Map<String, ?> extra, boolean samples) throws IOException {
    json.writeStartObject();
    json.writeNumberField("schema", SCHEMA);
    json.writeStringField("verdict", report.verdict().label());
    field("reason", report.reason());
    for (Map.Entry<String, ?> entry : new TreeMap<>(extra).entrySet()) {
      field(entry.getKey(), entry.getValue());
    }
    if (extra.get(NEXT_STEP) == null) {
      field(NEXT_STEP, TextReport.nextStep(report));
    }
    json.writeArrayFieldStart("findings");
    for (Finding finding : report.findings()) {
      finding(finding);
    }
    json.writeEndArray();
    Map<String, Long> counts = new TreeMap<>();
    for (Map.Entry<Problem, Long> entry : report.counts().entrySet()) {
      counts.put(entry.getKey().code(), entry.getValue());
    }
    field("counts", counts);
    stats(report.stats(), samples);
    json.writeEndObject();
  }

  private void finding(Finding finding) throws IOException {
    json.writeStartObject();
    json.writeStringField("code", finding.problem().code());
    json.writeStringField("severity", finding.problem().severity().label());
    json.writeStringField("message", finding.message());
    place("inode", finding.inode());
    place("block", finding.block());
    place("group", finding.group());
    field("path", finding.path());
    field("name", finding.name());
    json.writeEndObject();
  }

  private void place(String name, long number) throws IOException {
    if (number != Finding.NONE) {
      json.writeFieldName(name);
      json.writeNumber(Long.toUnsignedString(number));
    }
  }

  private void stats(Stats stats, boolean samples) throws IOException {
    json.writeObjectFieldStart("stats");
    json.writeNumberField("inodes", stats.inodes());
    json.writeNumberField("inodes_used", stats.inodesUsed());
    json.writeNumberField("directories", stats.directories());
    json.writeNumberField("blocks", stats.blocks());
    json.writeNumberField("blocks_used", stats.blocksUsed());
    json.writeNumberField("block_size", stats.blockSize());
    json.writeNumberField("bytes_read", stats.bytesRead());
    seconds("seconds", stats.elapsed().toNanos());
    json.writeArrayFieldStart("passes");
    for (Timeline.Span span : stats.timeline().passes()) {
      json.writeStartObject();
      json.writeStringField("pass", span.pass());
      seconds("start_seconds", span.startNanos());
      seconds("seconds", span.endNanos() - span.startNanos());
      seconds("busy_seconds", span.busyNanos());
      json.writeEndObject();
    }
    json.writeEndArray();
    if (samples) {
      json.writeArrayFieldStart("timeline");
      for (Timeline.Sample sample : stats.timeline().samples()) {
        json.writeStartObject();
        seconds("start_seconds", sample.nanos());
        json.writeNumberField("budget", sample.budget());
        field("threads", sample.threads());
        json.writeEndObject();
      }
      json.writeEndArray();
    }
    json.writeEndObject();
  }

  private void seconds(String name, long nanos) throws IOException {
    json.writeFieldName(name);
    json.writeNumber(Numbers.seconds(nanos));
  }

  private void field(String name, @Nullable Object value) throws IOException {
    if (value != null) {
      json.writeFieldName(name);
      Json.write(json, value);
    }
  }
}
