package dev.glasskey.backup;

import static dev.glasskey.cli.InProcessCommand.glasskey;
import static org.assertj.core.api.Assertions.assertThat;

import dev.glasskey.cli.InProcessCommand;
import dev.glasskey.data.DataDirectory;
import dev.glasskey.data.DurableFiles;
import dev.glasskey.rig.Call;
import dev.glasskey.rig.Postgres;
import dev.glasskey.rig.Rig;
import dev.glasskey.rig.Rows;
import dev.glasskey.rig.User;
import dev.glasskey.text.Sha256;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import java.util.zip.ZipFile;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** A running node is backed up, lost and restored: first from H2 with its database, then on a PostgreSQL that survives. */
class BackupIT {
    private final Rig rig = new Rig();
    private final Path keys = rig.path("site-keys");
    private final User holder = rig.user("u0");
    private final User former = rig.user("u1");

    @AfterEach
    void close() {
        rig.close();
    }

    private InProcessCommand restore(Path archive, Path to, String... flags) {
        return glasskey(Stream.concat(Stream.of("restore", archive, "--data", to, "--keys", keys), Stream.of(flags))
                .toArray());
    }

    private List<String> audit(Path data) {
        return glasskey("audit", "--data", data).ok().lines().toList();
    }

    /** The node's directory is gone, and what it held is kept aside to compare with. */
    private Path lose() throws IOException {
        rig.stop();
        return Files.move(rig.data(), rig.fresh());
    }

    private static Map<String, String> files(Path root) throws IOException {
        try (Stream<Path> all = Files.walk(root)) {
            return all.filter(Files::isRegularFile)
                    .collect(Collectors.toMap(
                            file -> root.relativize(file).toString(), file -> Call.unchecked(() -> Sha256.of(file))));
        }
    }

    @Test
    void restoredNodeHasEveryRecord_andNothingThatWasEndedSince() throws IOException {
        Files.move(rig.box.data().keys(), keys);
        Postgres postgres = new Postgres(rig).start();
        rig.serve("--keys", keys.toString());
        holder.grant("30m");
        String revoked = former.grant("30m");
        holder.ssh("db-1", "echo recorded").ok();
        rig.user("adam").verb("lock --person dave --reason 'lost laptop'").ok();
        Call live = holder.lasting("db-1");
        List<String> acknowledged = audit(rig.data());
        Path fromH2 = backUpOnceTheDatabaseHasRecords();
        live.type("undisturbed\n").shows("undisturbed").endInput().ok();
        former.verb("revoke " + revoked).ok();
        assertThat(rig.local("move", "--data", rig.data(), "--db", postgres.url())
                        .refused("in_use"))
                .contains("is running");
        Path original = lose();

        Path copy = rig.fresh();
        restore(fromH2, copy, "--keep-grants").ok();
        holdsAllThatWasThere(copy, original, acknowledged, revoked);
        ofAStoppedNode_allIsEqual(original);

        assertThat(restore(fromH2, rig.data(), "--db", postgres.url()).ok()).contains("now ended: 2");
        rig.serve("--keys", keys.toString(), "--db", postgres.url());
        former.ssh("db-1", "true").refused("no_access");
        rig.user("dave").ssh("open-1", "echo hi").refused("locked");
        assertThat(rig.event("grant.revoked", "request", revoked).get("cause").asText())
                .contains("Restored from a backup");
        survivingDatabase_keepsWhatCameAfterTheBackup(postgres);
    }

    /** The node copies its journal to the database in the background, and the first copy may take seconds. */
    private Path backUpOnceTheDatabaseHasRecords() {
        Path archive = rig.fresh();
        Call.eventually(() -> {
            Files.deleteIfExists(archive);
            rig.local("backup", archive, "--data", rig.data(), "--keys", keys).ok();
            try (var zip = new ZipFile(archive.toFile())) {
                assertThat(zip.getInputStream(zip.getEntry("database.jsonl")))
                        .asString(StandardCharsets.UTF_8)
                        .contains("node.started");
            }
        });
        return archive;
    }

    private void holdsAllThatWasThere(Path copy, Path original, List<String> acknowledged, String revoked)
            throws IOException {
        DataDirectory old = new DataDirectory(copy).withImports().get(1);
        List<String> restored = audit(old.root());
        assertThat(restored).startsWith(acknowledged.toArray(String[]::new));
        assertThat(audit(original)).startsWith(restored.toArray(String[]::new));
        assertThat(glasskey("verify", "--data", copy, "--keys", keys).ok()).contains("intact");
        for (Path recording : DurableFiles.list(old.recordings(), "")) {
            String id = recording.getFileName().toString().substring(0, 9);
            assertThat(glasskey("replay", id, "--data", original, "--asciicast").ok())
                    .startsWith(glasskey("replay", id, "--data", copy, "--asciicast")
                            .ok());
        }
        assertThat(old.recordings().toFile().list()).hasSize(2);

        var before = Rows.of(null, original);
        var after = Rows.of(null, copy);
        assertThat(after.get("membership"))
                .hasSize(2)
                .allMatch(row -> row.get("state").equals("active"))
                .filteredOn(row -> !row.get("id").equals(revoked))
                .isSubsetOf(before.get("membership"));
        assertThat(after.get("membership_vote")).isEqualTo(before.get("membership_vote"));
        assertThat(after.get("event"))
                .isNotEmpty()
                .isSubsetOf(before.get("event"))
                .allMatch(row -> restored.contains(row.get("line")));
    }

    private void ofAStoppedNode_allIsEqual(Path original) throws IOException {
        Path archive = rig.fresh();
        var copy = new DataDirectory(rig.fresh());
        glasskey("backup", archive, "--data", original, "--keys", keys).ok();
        restore(archive, copy.root(), "--keep-grants").ok();

        DataDirectory old = copy.withImports().get(1);
        assertThat(files(old.journal())).isEqualTo(files(original.resolve("journal")));
        assertThat(files(old.recordings())).isEqualTo(files(original.resolve("recordings")));
        Map<String, String> snapshot = new HashMap<>(files(original.resolve("snapshot")));
        snapshot.keySet().removeIf(name -> name.startsWith("grants."));
        assertThat(files(copy.snapshot())).containsAllEntriesOf(snapshot);
        assertThat(Rows.of(null, copy.root())).isEqualTo(Rows.of(null, original));
    }

    private void survivingDatabase_keepsWhatCameAfterTheBackup(Postgres postgres) throws IOException {
        holder.grant("30m");
        String revoked = former.grant("30m");
        Path archive = rig.fresh();
        assertThat(glasskey("backup", archive, "--data", rig.data(), "--keys", keys)
                        .refused("usage"))
                .contains("--db");
        glasskey("backup", archive, "--data", rig.data(), "--keys", keys, "--db", postgres.url())
                .ok();
        former.verb("revoke " + revoked).ok();
        rig.user("adam").verb("lock --person carol --reason 'left'").ok();
        holder.ssh("db-1", "echo later").ok();
        String session =
                rig.event("session.ended", "person", "u0").get("session").asText();
        Call.eventually(() -> assertThat(postgres.query("select line from event where kind = 'session.ended'"))
                .contains(session));
        Path original = lose();
        DurableFiles.deleteTree(keys.resolve("locks"));
        var before = Rows.of(postgres.url(), original);

        restore(archive, rig.data(), "--db", postgres.url(), "--keep-db").ok();
        assertThat(Rows.of(postgres.url(), original)).isEqualTo(before);
        assertThat(rig.box.data().snapshot().resolve("grants.json")).doesNotExist();
        rig.serve("--keys", keys.toString(), "--db", postgres.url());
        holder.ssh("db-1", "true").ok();
        former.ssh("db-1", "true").refused("no_access");
        rig.stop();
        assertThat(Rows.of(postgres.url(), original).get("event")).containsAll(before.get("event"));
        assertThat(glasskey("verify", "--data", rig.data(), "--keys", keys).ok())
                .contains("intact");
    }
}
