package dev.glasskey.search;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.glasskey.journal.Entry;
import dev.glasskey.journal.Field;
import dev.glasskey.text.Sizes;
import dev.glasskey.text.Visible;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.OutputStreamWriter;
import java.util.Iterator;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.QuoteMode;
import org.jspecify.annotations.Nullable;

/** Records as RFC 4180 rows that a spreadsheet shows and never runs. */
public final class Csv {
    private static final List<Field<?>> COLUMNS = List.of(
            Field.TIME,
            Field.SEQ,
            Field.KIND,
            Field.PERSON,
            Field.ADDRESS,
            Field.REQUESTER,
            Field.APPROVERS,
            Field.TARGET,
            Field.LOGIN,
            Field.GROUP,
            Field.COMMAND,
            Field.PATH,
            Field.REASON,
            Field.TICKET,
            Field.NOTE,
            Field.CODE,
            Field.CAUSE,
            Field.STATUS,
            Field.SESSION,
            Field.REQUEST,
            Field.BREAKGLASS,
            Field.HASH);
    private static final Pattern FORMULA = Pattern.compile(" *[=+\\-@＝＋－＠]");

    /** Where the list separator is a semicolon, a spreadsheet may begin a new cell after one, quoted or not. */
    private static final Pattern FORMULA_WITHIN = Pattern.compile(";(?=[ \"]*[=+\\-@])");

    /** An empty cell is a null, and the only one with no quotes. */
    private static final CSVFormat FORMAT =
            CSVFormat.RFC4180.builder().setQuoteMode(QuoteMode.ALL_NON_NULL).get();

    private Csv() {}

    /** The last column has the whole record. The byte-order mark is what makes Excel read UTF-8. */
    public static void write(Iterator<Entry> entries, OutputStream out) throws IOException {
        var text = new OutputStreamWriter(new BufferedOutputStream(out, 64 * Sizes.KIB), UTF_8);
        text.write('\ufeff');
        CSVFormat.RFC4180.printRecord(
                text,
                Stream.concat(COLUMNS.stream().map(Field::name), Stream.of("record"))
                        .toArray());
        while (entries.hasNext()) {
            Entry entry = entries.next();
            Stream<String> cells = COLUMNS.stream()
                    .map(column -> Visible.of(entry.texts(column).collect(Collectors.joining(" "))));
            FORMAT.printRecord(
                    text,
                    Stream.concat(cells, Stream.of(entry.line().replace(";", "\\u003b")))
                            .map(Csv::cell)
                            .toArray());
        }
        text.flush();
    }

    private static @Nullable String cell(String text) {
        String inert = (FORMULA.matcher(text).lookingAt() ? "'" : "")
                + FORMULA_WITHIN.matcher(text).replaceAll(";'");
        return text.isEmpty() ? null : inert;
    }
}
