package dev.glasskey.store;

import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Arrays;
import java.util.List;
import javax.sql.DataSource;
import org.flywaydb.core.Flyway;
import org.flywaydb.core.api.MigrationInfo;
import org.flywaydb.core.api.configuration.FluentConfiguration;
import org.h2.api.ErrorCode;
import org.h2.jdbcx.JdbcDataSource;
import org.jspecify.annotations.Nullable;
import org.postgresql.ds.PGSimpleDataSource;

/** A database as a whole, reached without Quarkus: for backing it up, restoring it and moving it. */
public final class Store implements AutoCloseable {
    private static final int LOGIN_SECONDS = 10;

    private final DataSource source;
    private boolean opened;

    /** With no URL it is H2, in the directory. Nothing is opened yet. */
    public Store(@Nullable String url, Path directory) {
        String chosen = ChosenDriver.urlOf(url, directory);
        if (url == null) {
            var h2 = new JdbcDataSource();
            h2.setURL(chosen);
            source = h2;
        } else {
            var postgres = new PGSimpleDataSource();
            try {
                postgres.setUrl(chosen);
            } catch (IllegalArgumentException quotesThePassword) {
                throw new Refusal(Code.USAGE, "--db is not a PostgreSQL URL.", "");
            }
            postgres.setLoginTimeout(LOGIN_SECONDS);
            postgres.setStringType("unspecified");
            postgres.setReWriteBatchedInserts(true);
            source = postgres;
        }
    }

    /** Leaves H2's file byte for byte as it is. PostgreSQL is left to say for itself whether it takes writes. */
    Store readOnly() {
        if (source instanceof JdbcDataSource h2) {
            h2.setURL(h2.getURL() + ";ACCESS_MODE_DATA=r");
        }
        return this;
    }

    public interface Work<T> {
        T on(Connection connection) throws SQLException, IOException;
    }

    public static boolean existsIn(Path directory) {
        return Files.exists(directory.resolve("glasskey.mv.db"));
    }

    public boolean isEmbedded() {
        return source instanceof JdbcDataSource;
    }

    /** Runs one transaction, which sees all tables as of one moment. It refuses with {@code IN_USE} if another process has H2 open. */
    public <T> T transaction(Work<T> work) throws IOException {
        try (Connection connection = source.getConnection()) {
            opened = true;
            // Only at this level does H2 fix its view of every table at once.
            connection.setTransactionIsolation(
                    isEmbedded() ? Connection.TRANSACTION_SERIALIZABLE : Connection.TRANSACTION_REPEATABLE_READ);
            connection.setAutoCommit(false);
            if (isEmbedded()) {
                execute(connection, "set lazy_query_execution 1");
            }
            T result = work.on(connection);
            connection.commit();
            return result;
        } catch (SQLException e) {
            throw e.getErrorCode() == ErrorCode.DATABASE_ALREADY_OPEN_1
                    ? new Refusal(Code.IN_USE, "Another process has the database open.", "")
                    : unusable(e);
        }
    }

    public boolean isEmpty() throws IOException {
        return transaction(connection -> Tables.names(connection).isEmpty());
    }

    /** Brings the tables to a version, or with {@code latest} to this build's. */
    public void migrate(String version) {
        try {
            flyway().target(version).load().migrate();
        } catch (RuntimeException e) {
            throw unusable(e);
        }
    }

    boolean knows(String version) {
        return Arrays.stream(flyway().load().info().all())
                .anyMatch(migration -> migration.getVersion().getVersion().equals(version));
    }

    /** Only for a database that had no table before this process made some. */
    public void dropAll() throws IOException {
        if (!isEmpty()) {
            flyway().cleanDisabled(false).load().clean();
        }
    }

    /** Those that it has had, and those of this build. */
    List<MigrationInfo> migrations() {
        try {
            return List.of(flyway().load().info().all());
        } catch (RuntimeException e) {
            throw unusable(e);
        }
    }

    private FluentConfiguration flyway() {
        return Flyway.configure()
                .dataSource(source)
                .locations("classpath:db/migration")
                .failOnMissingLocations(true);
    }

    static void execute(Connection connection, String sql) throws SQLException {
        try (Statement statement = connection.createStatement()) {
            statement.execute(sql);
        }
    }

    private static Refusal unusable(Exception cause) {
        return new Refusal(
                Code.DATABASE_UNAVAILABLE, "The database cannot be used: " + Refusal.causeOf(cause) + ".", "");
    }

    /** Closes H2's file. A node that uses it too must not call this. */
    @Override
    public void close() {
        if (opened && isEmbedded()) {
            opened = false;
            try (Connection connection = source.getConnection()) {
                execute(connection, "shutdown");
            } catch (SQLException e) {
                throw unusable(e);
            }
        }
    }
}
