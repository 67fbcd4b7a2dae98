package dev.glasskey.store;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.glasskey.text.Code;
import dev.glasskey.text.Json;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Sizes;
import java.io.BufferedWriter;
import java.io.IOException;
import java.io.OutputStream;
import java.io.OutputStreamWriter;
import java.io.Writer;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import java.util.Map;

/**
 * A database as JSON Lines that either kind can load: the version of its tables, and then for each table a heading and an
 * array for each row.
 */
public final class Dump {
    private Dump() {}

    record Schema(String version) {}

    record Heading(String table, List<String> columns) {}

    /** It is of one moment, and holds up no writer. The stream is left open. */
    public static void write(Store from, OutputStream stream) throws IOException {
        var out = new BufferedWriter(new OutputStreamWriter(stream, UTF_8), 64 * Sizes.KIB);
        from.transaction(connection -> {
            line(out, new Schema(versionOf(connection)));
            for (String table : Tables.lasting(connection)) {
                Map<String, ColumnCodec> columns = Tables.columns(connection, table);
                line(out, new Heading(table, List.copyOf(columns.keySet())));
                Tables.read(connection, table, columns, row -> line(out, row));
            }
            return connection;
        });
        out.flush();
    }

    private static void line(Writer out, Object value) throws IOException {
        out.append(Json.write(value)).append('\n');
    }

    private static String versionOf(Connection connection) throws SQLException {
        if (Tables.names(connection).contains(Tables.MIGRATIONS)) {
            try (Statement statement = connection.createStatement();
                    ResultSet last = statement.executeQuery("select version from " + Tables.MIGRATIONS
                            + " where success and version is not null order by installed_rank desc limit 1")) {
                if (last.next()) {
                    return last.getString(1);
                }
            }
        }
        throw new Refusal(
                Code.BAD_DATA, "The database has none of Glasskey's tables.", "Name the one that a node has run on.");
    }
}
