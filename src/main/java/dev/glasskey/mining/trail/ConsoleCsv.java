package dev.glasskey.mining.trail;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.glasskey.text.Visible;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.LongSupplier;
import java.util.function.UnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVParser;
import org.apache.commons.csv.CSVRecord;

/** Reads the CSV that the console's event history downloads, also after a spreadsheet has saved it again. */
final class ConsoleCsv {
    private static final Pattern HEADER =
            Pattern.compile("(?im)^[^{\\r\\n]*?([,;\\t|]) *\"? *event[ _]?(?:name|source|time)");
    private static final List<String> NEEDED =
            List.of("User name", "Event time", "Event source", "Event name", "Error code");

    private final Map<String, Integer> columns = new HashMap<>();
    private final RecordSink sink;
    private int width;

    private ConsoleCsv(RecordSink sink) {
        this.sink = sink;
    }

    /** Empty if the start of the file has no such header. */
    static Optional<String> delimiter(String start) {
        Matcher header = HEADER.matcher(start);
        return header.find() ? Optional.of(header.group(1)) : Optional.empty();
    }

    static void read(InputStream in, String delimiter, RecordSink sink) throws IOException {
        var reader = new ConsoleCsv(sink);
        CSVFormat format = CSVFormat.DEFAULT
                .builder()
                .setDelimiter(delimiter)
                .setIgnoreSurroundingSpaces(true)
                .get();
        try (CSVParser rows = CSVParser.parse(in, UTF_8, format)) {
            for (CSVRecord row : rows) {
                List<String> cells = row.stream()
                        .map(cell -> cell.replace('\u00a0', ' ').strip())
                        .toList();
                if (cells.stream()
                        .anyMatch(cell -> cell.length() < 16 && key(cell).equals("eventname"))) {
                    reader.header(cells);
                } else if (reader.width > 0 && !cells.stream().allMatch(String::isEmpty)) {
                    reader.row(cells, rows::getCurrentLineNumber);
                }
            }
        } catch (UncheckedIOException e) {
            throw new IOException(e);
        }
        if (reader.width == 0) {
            throw new IOException("it has no column 'Event name'");
        }
    }

    private void header(List<String> cells) throws IOException {
        columns.clear();
        for (int at = 0; at < cells.size(); at++) {
            if (!cells.get(at).isEmpty()) {
                columns.put(key(cells.get(at)), at);
                width = at + 1;
            }
        }
        for (String name : NEEDED) {
            if (!columns.containsKey(key(name))) {
                throw new IOException("it has no column '" + name + "'");
            }
        }
    }

    private void row(List<String> cells, LongSupplier line) {
        if (cells.size() < width || cells.stream().skip(width).anyMatch(cell -> !cell.isEmpty())) {
            sink.damage(
                    "line " + line.getAsLong() + ": the row has " + cells.size() + " cells, and the header " + width);
            return;
        }
        UnaryOperator<String> cell =
                key -> Optional.ofNullable(columns.get(key)).map(cells::get).orElse("");
        var record = new RawRecord();
        record.id = cell.apply("eventid");
        record.time = cell.apply("eventtime");
        record.source = cell.apply("eventsource");
        record.name = cell.apply("eventname");
        record.type = cell.apply("eventtype");
        record.region = cell.apply("awsregion");
        record.failed = !cell.apply("errorcode").isEmpty();
        record.user = cell.apply("username");
        record.identity = record.user.equals("root") ? "Root" : "IAMUser";
        record.unsure = !cell.apply("awsaccesskey").startsWith("AKIA");
        String account = cell.apply("recipientaccountid");
        if (!account.matches("[0-9]{0,12}")) {
            sink.damage("line " + line.getAsLong() + ": " + Visible.quoted(account)
                    + " is not an account id. A spreadsheet may have rounded it");
            return;
        }
        // A spreadsheet drops leading zeros.
        record.account = account.isEmpty() ? "" : "0".repeat(12 - account.length()) + account;
        sink.record(record, line);
    }

    private static String key(String heading) {
        return heading.toLowerCase(Locale.ROOT).replace(" ", "").replace("_", "");
    }
}
