package dev.glasskey.data;

import static dev.glasskey.cli.InProcessCommand.glasskey;
import static org.assertj.core.api.Assertions.assertThat;

import dev.glasskey.rig.Call;
import dev.glasskey.rig.EmbeddedNode;
import dev.glasskey.rig.Rig;
import dev.glasskey.rig.Rows;
import dev.glasskey.rig.User;
import dev.glasskey.store.Store;
import dev.glasskey.text.Json;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** This version opens each data directory that an earlier one left. {@code -Dformat.write=NUMBER} adds one of today's. */
class FormatIT {
    private static final Path SAMPLES = Path.of("src/test/formats");

    static Stream<Path> samples() throws IOException {
        String number = System.getProperty("format.write");
        if (number != null) {
            SampleData.write(SAMPLES.resolve(number));
        }
        return DurableFiles.list(SAMPLES, "").stream().filter(Files::isDirectory);
    }

    @ParameterizedTest
    @MethodSource("samples")
    void earlierDataDirectory_opens(Path sample) throws IOException {
        SampleData.Facts facts =
                Json.read(Files.readAllBytes(sample.resolve(SampleData.FACTS)), SampleData.Facts.class);
        try (var rig = new Rig()) {
            Path copy = rig.fresh();
            SampleData.copy(sample, copy);
            var data = new DataDirectory(copy.resolve("data"), copy.resolve(SampleData.KEYS));

            assertThat(glasskey("ca", "--keys", data.keys()).ok()).startsWith(facts.authority());
            glasskey("check", "--site", copy.resolve("site")).ok();
            assertThat(verify(data)).contains("Records: " + facts.records() + ",", "imported journals: 1");
            try (var database = new Store(null, data.database())) {
                database.migrate("latest");
            }
            holdsTheRecord(data, facts);
            runs(rig, copy, data, facts);
            verify(data);

            var restored = new DataDirectory(rig.fresh(), data.keys());
            glasskey(
                            "restore",
                            copy.resolve("backup.zip"),
                            "--data",
                            restored.root(),
                            "--keys",
                            data.keys(),
                            "--keep-grants")
                    .ok();
            verify(restored);
            holdsTheRecord(restored, facts);
        }
    }

    private static String verify(DataDirectory data) {
        return glasskey("verify", "--data", data.root(), "--keys", data.keys()).ok();
    }

    private static void holdsTheRecord(DataDirectory data, SampleData.Facts facts) {
        assertThat(facts.outputs())
                .hasSize(3)
                .allSatisfy(
                        (session, output) -> assertThat(glasskey("replay", session, "--data", data.root(), "--speed", 0)
                                        .ok())
                                .contains(output.strip()));
        var rows = Rows.of(null, data.root());
        facts.rows()
                .forEach((table, count) -> assertThat(rows.get(table)).as(table).hasSize(count));
        assertThat(rows.get("membership"))
                .extracting(row -> row.get("state"))
                .containsExactlyInAnyOrder("active", "revoked", "pending");
    }

    /** It is given an empty site, so that all it knows comes from the snapshot, and the time at which the sample was made. */
    private static void runs(Rig rig, Path copy, DataDirectory data, SampleData.Facts facts) throws IOException {
        Clock then = Clock.offset(Clock.systemUTC(), Duration.between(Instant.now(), facts.made()));
        DurableFiles.deleteTree(data.sharedLocks());
        try (EmbeddedNode embedded = EmbeddedNode.start(Files.createDirectory(rig.fresh()), data, then)) {
            embedded.node().keepMemberships();
            Function<String, User> person =
                    name -> rig.as(copy.resolve(SampleData.PEOPLE).resolve(name).toString())
                            .via(embedded.port());

            assertThat(person.apply("u0").verb("grants").ok()).contains(facts.grant(), "db-admin");
            assertThat(person.apply("u1").ask("grants")).isEmpty();
            assertThat(person.apply("adam").verb("locks").ok()).contains(facts.lock(), "lost laptop");
            assertThat(person.apply("peer").verb("reviews").ok()).contains(facts.breakglass());
            person.apply("u0").breakGlass();
            Call unseal = person.apply("u0").inRoom().verb("unseal root");
            person.apply("peer").approve(unseal.waitsFor(1));
            assertThat(unseal.ok()).isEqualTo(SampleData.SECRET + "\n");
        }
    }
}
