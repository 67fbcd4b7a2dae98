package dev.glasskey.store;

import static dev.glasskey.cli.InProcessCommand.glasskey;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.glasskey.credential.SiteKeys;
import dev.glasskey.data.DataDirectory;
import dev.glasskey.data.DurableFiles;
import dev.glasskey.journal.Event;
import dev.glasskey.journal.Kind;
import dev.glasskey.rig.Call;
import dev.glasskey.rig.Postgres;
import dev.glasskey.rig.Rig;
import dev.glasskey.rig.Rows;
import dev.glasskey.rig.SiteJournal;
import dev.glasskey.rig.Sites;
import dev.glasskey.site.Site;
import dev.glasskey.text.Sizes;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.sql.Statement;
import java.sql.Types;
import java.time.ZoneOffset;
import java.util.Collections;
import java.util.Random;
import java.util.Set;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Every table that the migrations make, filled with awkward values and taken between H2 and a real PostgreSQL. */
class CopyIT {
    private static final int ROWS = 1100;
    private static final Rig RIG = new Rig();
    private static final Postgres POSTGRES = new Postgres(RIG).start();

    private final DataDirectory data = new DataDirectory(RIG.fresh());

    @AfterAll
    static void close() {
        RIG.close();
    }

    private Store h2(String version) {
        SiteKeys.makeAll(data.keys());
        try (var diary = new SiteJournal(data.root(), Site.EMPTY)) {
            diary.write(new Event(Kind.NODE_STARTED));
        }
        var store = new Store(null, data.database());
        store.migrate(version);
        return store;
    }

    /** A column's value follows from the row's number and the column's type, so that references between tables hold. */
    private static void fill(Store store, int from, int to) throws IOException {
        store.transaction(connection -> {
            for (String table : Tables.lasting(connection)) {
                fill(connection, table, from, to);
            }
            return connection;
        });
    }

    private static void fill(Connection connection, String table, int from, int to) throws SQLException {
        try (Statement query = connection.createStatement()) {
            ResultSetMetaData shape = query.executeQuery("select * from " + table + " where 1 = 0")
                    .getMetaData();
            try (PreparedStatement insert = connection.prepareStatement("insert into " + table + " values ("
                    + String.join(", ", Collections.nCopies(shape.getColumnCount(), "?")) + ")")) {
                for (int row = from; row < to; row++) {
                    for (int column = 1; column <= shape.getColumnCount(); column++) {
                        assertThat(shape.isAutoIncrement(column))
                                .as("a copy of %s would have to move its counter on", table)
                                .isFalse();
                        boolean absent = shape.isNullable(column) == ResultSetMetaData.columnNullable && row % 3 == 1;
                        insert.setObject(column, absent ? null : value(shape, column, row));
                    }
                    insert.addBatch();
                }
                insert.executeBatch();
            }
        }
    }

    private static Object value(ResultSetMetaData shape, int column, int row) throws SQLException {
        return switch (shape.getColumnType(column)) {
            case Types.INTEGER -> row;
            case Types.BIGINT -> Long.MAX_VALUE - row * 100L - column;
            case Types.BOOLEAN -> row % 2 == 0;
            case Types.TIMESTAMP_WITH_TIMEZONE ->
                Sites.NOON.plusNanos(1000L * (row + column)).atOffset(ZoneOffset.ofHours(row % 12));
            case Types.VARBINARY -> {
                byte[] bytes = new byte[row % 500 == 2 ? 512 * Sizes.KIB : row % 50];
                new Random(row).nextBytes(bytes);
                yield bytes;
            }
            case Types.VARCHAR ->
                shape.isNullable(column) == ResultSetMetaData.columnNullable && row % 3 == 2
                        ? ""
                        : row + "'\"\\\né😀 "
                                + (shape.getPrecision(column) > 64 ? "\r\t\u2028\u202e[null]" + column : "");
            default -> throw new AssertionError("No sample of " + shape.getColumnTypeName(column));
        };
    }

    @Test
    void everyRowOfEveryTable_survivesAMove_aBackup_andARestoreToEitherKind() throws IOException {
        try (Store h2 = h2("latest")) {
            fill(h2, 0, ROWS);
        }
        var before = Rows.of(null, data.root());
        before.forEach((table, rows) ->
                assertThat(rows).as(table).hasSize(Set.of("notice", "lease").contains(table) ? 0 : ROWS));

        String moved = POSTGRES.newDatabase();
        assertThat(glasskey("move", "--data", data.root(), "--db", moved).ok())
                .containsPattern("membership_vote +" + ROWS);
        assertThat(Rows.of(moved, data.root())).isEqualTo(before);
        assertThatThrownBy(() -> Ownership.requireEmbedded(data)).hasMessageContaining("--db is missing");
        assertThat(data.database()).doesNotExist();

        Path archive = RIG.fresh();
        glasskey("backup", archive, "--data", data.root(), "--db", moved, "--with-keys")
                .ok();
        String second = POSTGRES.newDatabase();
        Path onH2 = RIG.fresh();
        glasskey("restore", archive, "--data", RIG.fresh(), "--db", second).ok();
        glasskey("restore", archive, "--data", onH2).ok();
        assertThat(Rows.of(second, onH2)).isEqualTo(before);
        assertThat(Rows.of(null, onH2)).isEqualTo(before);

        Path refused = RIG.fresh();
        assertThat(glasskey("restore", archive, "--data", refused, "--db", second)
                        .refused("in_use"))
                .contains("--keep-db");
        assertThat(glasskey("move", "--data", onH2, "--db", second).refused("in_use"))
                .contains("already has tables");
        assertThat(refused).doesNotExist();
        assertThat(Rows.of(second, onH2)).isEqualTo(before);
    }

    @Test
    void olderTablesAreMigratedOnTheWay_andARowThatDoesNotFitLeavesBothAsTheyWere() throws IOException {
        String url = POSTGRES.newDatabase();
        try (Store h2 = h2("2")) {
            fill(h2, 0, 5);
            run(h2, "create table notes (line text); update membership set reason = char(0)");
            assertThat(glasskey("move", "--data", data.root(), "--db", url).refused("bad_data"))
                    .contains("table membership");
            assertThat(new Store(url, data.database()).isEmpty()).isTrue();
            run(h2, "update membership set reason = 'mended'");
        }

        assertThat(glasskey("move", "--data", data.root(), "--db", url).ok()).containsPattern("notes +left out");
        assertThat(Rows.of(url, data.root()).get("membership"))
                .hasSize(5)
                .allSatisfy(
                        row -> assertThat(row).containsEntry("reason", "mended").containsKey("voucher"));
    }

    @Test
    void dumpOfALaterVersion_andAnUnreachableDatabase_areRefusedWithTheCause() throws IOException {
        Path dump = RIG.write("later.jsonl", "{\"version\":\"999\"}\n");
        assertThatThrownBy(() -> Load.of(dump, new Store(POSTGRES.newDatabase(), data.database())))
                .hasMessageContaining("a later Glasskey");

        h2("1").close();
        String away = "jdbc:postgresql://127.0.0.1:" + Rig.freePort() + "/x?password=hunter2";
        assertThat(glasskey("move", "--data", data.root(), "--db", away).refused("database_unavailable"))
                .contains("refused")
                .doesNotContain("hunter2");
        assertThat(DurableFiles.list(data.database(), "")).hasSize(1);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void dump_isOfOneMoment_whileOthersWrite(boolean postgres) throws IOException {
        try (Store store = postgres ? new Store(POSTGRES.newDatabase(), data.database()) : h2("latest")) {
            store.migrate("latest");
            String insert =
                    "insert into membership (id, version, person, fingerprint, address, group_name, length_seconds, reason, asked, deadline, state)"
                            + " values ('late', 0, '', '', '', '', 0, '', now(), now(), '')";
            // Long enough that some of it is written out while the first table is being read.
            run(store, "insert into event values ('j', 1, now(), '', '', '', repeat('x', 200000))");
            var dump = new ByteArrayOutputStream() {
                @Override
                public synchronized void write(byte[] bytes, int offset, int length) {
                    if (size() == 0) {
                        assertThat(new String(bytes, offset, length, UTF_8)).doesNotContain("membership");
                        run(store, insert);
                    }
                    super.write(bytes, offset, length);
                }
            };
            Dump.write(store, dump);
            assertThat(dump.toString(UTF_8)).contains("membership").doesNotContain("\"late\"");
            Dump.write(store, dump);
            assertThat(dump.toString(UTF_8)).contains("\"late\"");
        }
    }

    private static void run(Store store, String sql) {
        Call.unchecked(() -> store.transaction(connection -> {
            Store.execute(connection, sql);
            return sql;
        }));
    }
}
