package dev.glasskey.rig;

import dev.glasskey.data.DataDirectory;
import dev.glasskey.store.Store;
import dev.glasskey.text.Sha256;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.sql.Timestamp;
import java.time.OffsetDateTime;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

/** Reads every row of every table, by other means than the product's own copy does. */
public final class Rows {
    private Rows() {}

    public static List<String> tables(Connection connection) throws SQLException {
        var tables = new ArrayList<String>();
        try (Statement statement = connection.createStatement();
                ResultSet found = statement.executeQuery(
                        "select table_name from information_schema.tables where table_schema = 'public' and table_name <> 'flyway_schema_history' order by 1")) {
            while (found.next()) {
                tables.add(found.getString(1));
            }
        }
        return tables;
    }

    /** Of PostgreSQL, or with no URL of the H2 in a data directory. */
    public static Map<String, Set<Map<String, Object>>> of(String url, Path data) {
        return Call.unchecked(() -> {
            try (var store = new Store(url, new DataDirectory(data).database())) {
                return store.transaction(connection -> {
                    var all = new TreeMap<String, Set<Map<String, Object>>>();
                    for (String table : tables(connection)) {
                        all.put(table, of(connection, table));
                    }
                    return all;
                });
            }
        });
    }

    private static Set<Map<String, Object>> of(Connection connection, String table) throws SQLException {
        var rows = new HashSet<Map<String, Object>>();
        try (Statement statement = connection.createStatement();
                ResultSet found = statement.executeQuery("select * from " + table)) {
            while (found.next()) {
                var row = new TreeMap<String, Object>();
                for (int column = 1; column <= found.getMetaData().getColumnCount(); column++) {
                    row.put(found.getMetaData().getColumnName(column), comparable(found.getObject(column)));
                }
                rows.add(row);
            }
        }
        return rows;
    }

    private static Object comparable(Object value) {
        return value instanceof byte[] bytes
                ? bytes.length + " bytes, " + Sha256.of(bytes)
                : value instanceof Timestamp stamp
                        ? stamp.toInstant()
                        : value instanceof OffsetDateTime time ? time.toInstant() : value;
    }
}
