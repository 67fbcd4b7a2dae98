package dev.glasskey.rig;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import dev.glasskey.credential.SiteKeys;
import dev.glasskey.data.DataDirectory;
import dev.glasskey.data.DurableFiles;
import dev.glasskey.demo.Sandbox;
import dev.glasskey.journal.Segments;
import io.restassured.specification.RequestSpecification;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;

/** One of several nodes of a rig's site. It has its own copy of the keys, so that only the database joins it to the others. */
public final class ClusterNode {
    public final String name;
    public final int port = Rig.freePort();
    public final int httpPort = Rig.freePort();
    public final int proxyPort = Rig.freePort();
    public final DataDirectory data;
    public final CuttableLink cable;
    private final Rig rig;
    private final String database;
    private Call process;

    public ClusterNode(Rig rig, String name, Postgres postgres) throws IOException {
        this.rig = rig;
        this.name = name;
        data = new DataDirectory(rig.path("node-" + name));
        SiteKeys.makeAll(rig.box.data().keys());
        DurableFiles.copyFiles(rig.box.data().keys(), data.keys());
        int server = URI.create(postgres.url().substring("jdbc:".length())).getPort();
        cable = rig.box.own(new CuttableLink(server));
        database = postgres.url().replace(":" + server, ":" + cable.port());
    }

    /** It does not wait until the node is {@link #ready}. */
    public ClusterNode start(String... more) {
        process = rig.local(Stream.concat(
                        Stream.of(
                                "serve",
                                "--site",
                                rig.box.site(),
                                "--data",
                                data.root(),
                                "--name",
                                name,
                                "--db",
                                database,
                                "--ssh",
                                Sandbox.HERE + ":" + port,
                                "--http",
                                Sandbox.HERE + ":" + httpPort,
                                "--proxy",
                                Sandbox.HERE + ":" + proxyPort),
                        Arrays.stream(more))
                .toArray());
        return this;
    }

    public ClusterNode ready() {
        await().pollInterval(Duration.ofMillis(50))
                .atMost(Call.PATIENCE)
                .until(() -> process.err().contains("glasskey: ready.") || !process.process.isAlive());
        assertThat(process.err()).contains("glasskey: ready.");
        return this;
    }

    public Call call() {
        return process;
    }

    public User user(String person) {
        return rig.user(person).via(port);
    }

    public RequestSpecification http() {
        return rig.restFrom(Sandbox.HERE)
                .port(httpPort)
                .basePath("")
                .redirects()
                .follow(false);
    }

    public RequestSpecification app(String host) {
        return http().port(proxyPort).header("Host", host);
    }

    /** Replaces its keys after a step in the rotation of two of them, and waits until it has taken that up. */
    public void takeKeys(Path from) throws IOException {
        long before = keyChanges();
        for (Path file : DurableFiles.list(from, "")) {
            if (Files.isRegularFile(file)) {
                DurableFiles.replace(data.keys().resolve(file.getFileName()), Files.readAllBytes(file));
            }
        }
        for (Path file : DurableFiles.list(data.keys(), "")) {
            if (Files.isRegularFile(file) && Files.notExists(from.resolve(file.getFileName()))) {
                Files.delete(file);
            }
        }
        Call.eventually(() -> assertThat(keyChanges()).isGreaterThanOrEqualTo(before + 2));
    }

    private long keyChanges() {
        return records().stream()
                .filter(record -> record.get("kind").asText().equals("key.changed"))
                .count();
    }

    /** The records of its own journal. */
    public List<JsonNode> records() {
        var records = new ArrayList<JsonNode>();
        return Call.unchecked(() -> {
            Segments.readAll(data.journal(), line -> line.entry().ifPresent(entry -> records.add(entry.json())));
            return records;
        });
    }

    @Override
    public String toString() {
        return name;
    }
}
