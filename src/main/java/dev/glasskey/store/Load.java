package dev.glasskey.store;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.glasskey.text.Code;
import dev.glasskey.text.Json;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Sha256;
import dev.glasskey.text.Sizes;
import java.io.BufferedReader;
import java.io.IOException;
import java.math.BigInteger;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Puts a {@link Dump} into an empty database, reads every row back, and then migrates it to this build's tables. */
public final class Load {
    private static final int BATCH_CHARACTERS = Sizes.MIB;

    private final BufferedReader in;
    private @Nullable String line;

    /** The rows by table, and the tables that were left out because they are not Glasskey's. */
    public record Result(SortedMap<String, Long> rows, List<String> foreign) {}

    /** A count and a sum of digests, which do not depend on the order of the rows. */
    private static final class Tally {
        long rows;
        BigInteger sum = BigInteger.ZERO;

        void add(String row) {
            rows++;
            sum = sum.add(new BigInteger(Sha256.of(row.getBytes(UTF_8)), 16));
        }
    }

    private Load(BufferedReader in) {
        this.in = in;
    }

    /** If it refuses, the database is as it was. */
    public static Result of(Path dump, Store into) throws IOException {
        if (!into.isEmpty()) {
            throw new Refusal(
                    Code.IN_USE, "The database already has tables, and nothing was changed.", "Name an empty one.");
        }
        try (BufferedReader in = Files.newBufferedReader(dump)) {
            var load = new Load(in);
            load.line = in.readLine();
            String version = load.take(Dump.Schema.class).version();
            if (!into.knows(version)) {
                throw new Refusal(
                        Code.BAD_DATA,
                        "The tables are of version " + version + ", which a later Glasskey made.",
                        "Use that version, or a newer one.");
            }
            into.migrate(version);
            Result result = into.transaction(load::tables);
            into.migrate("latest");
            return result;
        } catch (IOException | RuntimeException e) {
            try {
                into.dropAll();
            } catch (RuntimeException again) {
                throw new Refusal(
                        Code.DATABASE_UNAVAILABLE,
                        Refusal.of(e).why(),
                        "The tables made so far could not be dropped. Drop them before you try again.");
            }
            throw e;
        }
    }

    private <T> T take(Class<T> type) throws IOException {
        T value = Json.read(Objects.requireNonNullElse(line, "").getBytes(UTF_8), type);
        line = in.readLine();
        return value;
    }

    private boolean atRow() {
        return line != null && line.startsWith("[");
    }

    private Result tables(Connection connection) throws SQLException, IOException {
        var result = new Result(new TreeMap<>(), new ArrayList<>());
        Set<String> ours = Tables.lasting(connection);
        while (line != null) {
            Dump.Heading heading = take(Dump.Heading.class);
            if (ours.contains(heading.table())) {
                result.rows().put(heading.table(), table(connection, heading));
            } else {
                result.foreign().add(heading.table());
                while (atRow()) {
                    line = in.readLine();
                }
            }
        }
        return result;
    }

    private long table(Connection connection, Dump.Heading heading) throws IOException {
        try {
            Map<String, ColumnCodec> all = Tables.columns(connection, heading.table());
            var columns = new LinkedHashMap<String, ColumnCodec>();
            for (String name : heading.columns()) {
                columns.put(
                        name,
                        Optional.ofNullable(all.get(name))
                                .orElseThrow(() -> new SQLException("it has no column " + name)));
            }
            Tally written = insert(connection, heading.table(), columns);
            var found = new Tally();
            Tables.read(connection, heading.table(), columns, row -> found.add(Json.write(row)));
            if (found.rows != written.rows || !found.sum.equals(written.sum)) {
                throw new SQLException("it does not give back the rows that were put in");
            }
            return written.rows;
        } catch (SQLException e) {
            // A batch's own message quotes its rows.
            throw new Refusal(
                    Code.BAD_DATA,
                    "The table " + heading.table() + " cannot be loaded: "
                            + Refusal.causeOf(Objects.requireNonNullElse(e.getNextException(), e)) + ".",
                    "Nothing was changed.");
        }
    }

    private Tally insert(Connection connection, String table, Map<String, ColumnCodec> columns)
            throws SQLException, IOException {
        var tally = new Tally();
        List<ColumnCodec> codecs = List.copyOf(columns.values());
        try (PreparedStatement insert = connection.prepareStatement(
                "insert into " + Tables.quoted(table) + " (" + Tables.listed(columns.keySet()) + ") values ("
                        + String.join(", ", Collections.nCopies(codecs.size(), "?")) + ")")) {
            long waiting = 0;
            while (atRow()) {
                String text = Objects.requireNonNull(line);
                tally.add(text);
                String[] row = take(String[].class);
                for (int column = 0; column < codecs.size(); column++) {
                    codecs.get(column).write(insert, column + 1, row[column]);
                }
                insert.addBatch();
                waiting += text.length();
                if (waiting > BATCH_CHARACTERS || !atRow()) {
                    insert.executeBatch();
                    waiting = 0;
                }
            }
        }
        return tally;
    }
}
