package dev.glasskey.store;

import java.io.IOException;
import java.nio.file.Path;
import java.sql.ResultSet;
import java.sql.Statement;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.util.Collections;
import java.util.List;
import org.flywaydb.core.api.MigrationInfo;
import org.flywaydb.core.api.MigrationState;
import org.jspecify.annotations.Nullable;

/**
 * What a look at a database shows, which changes nothing in it.
 *
 * @param ahead the least by which its clock is ahead of ours, or if negative behind
 * @param foreign whether it has tables, and no record of a migration
 * @param newer whether it has migrations that this build does not know
 */
public record Inspection(
        Duration ahead,
        boolean readOnly,
        boolean mayCreate,
        boolean unicode,
        boolean foreign,
        int pending,
        boolean newer,
        List<String> broken) {
    private record Server(Duration ahead, boolean readOnly, boolean mayCreate, boolean unicode) {}

    /** With no URL it is H2, in the directory. It refuses with {@code IN_USE} if a node has that open. */
    public static Inspection of(@Nullable String url, Path directory, Clock clock) throws IOException {
        try (Store store = new Store(url, directory).readOnly()) {
            boolean empty = store.isEmpty();
            Server server = store.isEmbedded()
                    ? new Server(Duration.ZERO, false, true, true)
                    : store.transaction(connection -> {
                        Instant before = clock.instant();
                        try (Statement statement = connection.createStatement();
                                ResultSet row = statement.executeQuery(
                                        "select clock_timestamp(), current_setting('transaction_read_only') = 'on',"
                                                + " has_schema_privilege(current_schema(), 'create'), current_setting('server_encoding') in ('UTF8', 'SQL_ASCII')")) {
                            row.next();
                            Instant theirs =
                                    row.getObject(1, OffsetDateTime.class).toInstant();
                            Instant ours =
                                    Collections.max(List.of(before, Collections.min(List.of(theirs, clock.instant()))));
                            return new Server(
                                    Duration.between(ours, theirs),
                                    row.getBoolean(2),
                                    row.getBoolean(3),
                                    row.getBoolean(4));
                        }
                    });
            List<MigrationInfo> all = store.migrations();
            return new Inspection(
                    server.ahead(),
                    server.readOnly(),
                    server.mayCreate(),
                    server.unicode(),
                    !empty && all.stream().noneMatch(MigrationInfo::isApplied),
                    (int) all.stream()
                            .filter(each -> each.getState() == MigrationState.PENDING)
                            .count(),
                    all.stream().anyMatch(each -> each.getState() == MigrationState.FUTURE_SUCCESS),
                    all.stream()
                            .filter(each -> each.getState().isFailed() || !each.isChecksumMatching())
                            .map(MigrationInfo::getScript)
                            .toList());
        }
    }
}
