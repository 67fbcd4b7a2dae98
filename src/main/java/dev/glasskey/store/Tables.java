package dev.glasskey.store;

import java.io.IOException;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Finds the tables and their columns in the database itself, so that a copy needs no change when a migration adds some. */
final class Tables {
    static final String MIGRATIONS = "flyway_schema_history";

    /** Their rows live for seconds, and speak of one server's transactions and running nodes. */
    private static final Set<String> TRANSIENT = Set.of("notice", "lease");

    private static final int ROWS_AT_ONCE = 1000;
    private static final int BLOBS_AT_ONCE = 16;

    private Tables() {}

    interface Rows {
        void take(List<@Nullable String> row) throws IOException;
    }

    static SortedSet<String> names(Connection connection) throws SQLException {
        var names = new TreeSet<String>();
        try (ResultSet found =
                connection.getMetaData().getTables(null, connection.getSchema(), "%", new String[] {"TABLE"})) {
            while (found.next()) {
                names.add(found.getString("TABLE_NAME"));
            }
        }
        return names;
    }

    /** Those worth copying, each after the ones that it refers to. */
    static Set<String> lasting(Connection connection) throws SQLException {
        var ordered = new LinkedHashSet<String>();
        var seen = new HashSet<>(TRANSIENT);
        seen.add(MIGRATIONS);
        for (String table : names(connection)) {
            visit(connection, table, seen, ordered);
        }
        return ordered;
    }

    private static void visit(Connection connection, String table, Set<String> seen, Set<String> ordered)
            throws SQLException {
        if (seen.add(table)) {
            try (ResultSet keys = connection.getMetaData().getImportedKeys(null, connection.getSchema(), table)) {
                while (keys.next()) {
                    visit(connection, keys.getString("PKTABLE_NAME"), seen, ordered);
                }
            }
            ordered.add(table);
        }
    }

    /** By name, in the table's own order. */
    static Map<String, ColumnCodec> columns(Connection connection, String table) throws SQLException {
        var columns = new LinkedHashMap<String, ColumnCodec>();
        try (Statement statement = connection.createStatement();
                ResultSet none = statement.executeQuery("select * from " + quoted(table) + " where 1 = 0")) {
            ResultSetMetaData shape = none.getMetaData();
            for (int column = 1; column <= shape.getColumnCount(); column++) {
                columns.put(
                        shape.getColumnName(column),
                        ColumnCodec.of(shape.getColumnType(column), shape.getColumnTypeName(column)));
            }
        }
        return columns;
    }

    /** Streams the rows. */
    static void read(Connection connection, String table, Map<String, ColumnCodec> columns, Rows each)
            throws SQLException, IOException {
        try (Statement statement = connection.createStatement()) {
            statement.setFetchSize(columns.containsValue(ColumnCodec.BYTES) ? BLOBS_AT_ONCE : ROWS_AT_ONCE);
            try (ResultSet rows =
                    statement.executeQuery("select " + listed(columns.keySet()) + " from " + quoted(table))) {
                while (rows.next()) {
                    var row = new ArrayList<@Nullable String>();
                    for (ColumnCodec codec : columns.values()) {
                        row.add(codec.read(rows, row.size() + 1));
                    }
                    each.take(row);
                }
            }
        }
    }

    static String listed(Collection<String> columns) {
        return columns.stream().map(Tables::quoted).collect(Collectors.joining(", "));
    }

    static String quoted(String name) {
        return '"' + name.replace("\"", "\"\"") + '"';
    }
}
