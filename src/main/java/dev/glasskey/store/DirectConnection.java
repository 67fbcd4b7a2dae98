package dev.glasskey.store;

import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Properties;
import org.jspecify.annotations.Nullable;

/** One connection to PostgreSQL outside the pool, made again after each failure. It needs no Quarkus. */
final class DirectConnection implements AutoCloseable {
    private volatile @Nullable Connection connection;

    interface Work<T> {
        T on(Connection connection) throws SQLException;
    }

    interface Reader<T> {
        T read(ResultSet row) throws SQLException;
    }

    synchronized <T> T use(Work<T> work) {
        try {
            Connection open = connection;
            if (open == null) {
                open = new ChosenDriver().connect("", new Properties());
                connection = open;
            }
            return work.on(open);
        } catch (SQLException e) {
            close();
            throw Database.away(e);
        }
    }

    /** Each statement is a transaction, so that a node which is cut off holds no lock. */
    <T> List<T> query(String sql, Reader<T> reader, @Nullable Object... values) {
        return use(open -> {
            try (PreparedStatement statement = open.prepareStatement(sql)) {
                for (int at = 0; at < values.length; at++) {
                    statement.setObject(at + 1, values[at]);
                }
                var found = new ArrayList<T>();
                if (statement.execute()) {
                    try (ResultSet rows = statement.getResultSet()) {
                        while (rows.next()) {
                            found.add(reader.read(rows));
                        }
                    }
                }
                return found;
            }
        });
    }

    void run(String sql, @Nullable Object... values) {
        var unused = query(sql, row -> true, values);
    }

    /** It does not wait for a statement that hangs. */
    @Override
    public void close() {
        Connection open = connection;
        connection = null;
        try {
            if (open != null) {
                open.abort(Runnable::run);
            }
        } catch (SQLException e) {
            // It is of no more use either way.
        }
    }
}
