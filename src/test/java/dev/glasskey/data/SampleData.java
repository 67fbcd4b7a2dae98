package dev.glasskey.data;

import static org.assertj.core.api.Assertions.assertThat;

import dev.glasskey.demo.LocalShell;
import dev.glasskey.demo.LoopbackTarget;
import dev.glasskey.demo.Sandbox;
import dev.glasskey.recording.Recordings;
import dev.glasskey.rig.Call;
import dev.glasskey.rig.Rig;
import dev.glasskey.rig.Rows;
import dev.glasskey.rig.User;
import dev.glasskey.text.Id;
import dev.glasskey.text.Json;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Makes a sample of today's data directory, by running the packaged product and using it. */
final class SampleData {
    static final String KEYS = "test-only-keys";
    static final String PEOPLE = "test-only-people";
    static final String SECRET = "a test-only password";
    static final String FACTS = "facts.json";

    private SampleData() {}

    /** What the node said and held when it was made. */
    record Facts(
            Instant made,
            String grant,
            String lock,
            String breakglass,
            String authority,
            long records,
            Map<String, String> outputs,
            Map<String, Integer> rows) {}

    static void write(Path to) throws IOException {
        assertThat(to).as("a sample that exists is never made again").doesNotExist();
        try (var rig = new Rig()) {
            Facts facts = use(rig);
            for (String part : List.of("journal", "recordings", "imported", "snapshot", "outbox", "db")) {
                copy(rig.data().resolve(part), to.resolve("data").resolve(part));
            }
            copy(rig.box.site(), to.resolve("site"));
            copy(rig.box.data().keys(), to.resolve(KEYS));
            for (String person : List.of("u0", "u1", "peer", "adam")) {
                DurableFiles.replace(to.resolve(PEOPLE).resolve(person), Files.readAllBytes(rig.path(person)));
            }
            Files.writeString(to.resolve(FACTS), Json.write(facts) + "\n");
            rig.local("backup", to.resolve("backup.zip").toAbsolutePath(), "--data", rig.data())
                    .ok();
            requireNoTraceOfThisMachine(to, rig);
        }
    }

    private static Facts use(Rig rig) throws IOException {
        int port = rig.box
                .own(new LoopbackTarget(
                        rig.box.key("target"), rig.box.authority(), line -> new LocalShell(line, rig.path(""))))
                .port();
        Path targets = rig.path("site/bastion/targets.yaml");
        Files.writeString(
                targets,
                Files.readString(targets)
                        .replace("port: " + rig.sshd.port, "port: " + port)
                        .replace("logins: [" + Rig.LOGIN + "]", "logins: [deploy]"));
        rig.start(List.of(Rig.LAUNCHER, "seal", "root", "--site", "site", "--data", "data"))
                .type(SECRET)
                .endInput()
                .ok();
        Map<String, String> named = Map.of("GLASSKEY_NAME", "sample");
        User holder = rig.user("u0");

        Call standby = rig.start(
                        List.of(
                                Rig.LAUNCHER,
                                "standby",
                                "--site",
                                "site",
                                "--data",
                                "standby",
                                "--keys",
                                "data/keys",
                                "--ssh",
                                Sandbox.HERE + ":" + rig.port),
                        named)
                .shows("standby ready");
        holder.ssh("open-1", "echo on the standby").ok();
        standby.process.destroy();
        standby.status();

        rig.serve(named);
        rig.local("import", "standby", "--data", "data").ok();
        String grant = holder.grant("4h");
        rig.user("u1").verb("revoke " + rig.user("u1").grant("4h")).ok();
        rig.peer().approve(rig.user("u2").request("two-keys", "1h"));
        holder.ssh("db-1", "echo 'é and 😀'").ok();
        String lock = rig.user("adam")
                .ask("lock --person dave --reason 'lost laptop'")
                .get("id")
                .asText();
        String breakglass = holder.breakGlass().get("id").asText();
        rig.approved(holder.inRoom(), "vault-1", "echo in the emergency");
        holder.verb("close " + breakglass).ok();
        rig.local("keys", "stage", "journal", "--data", "data").ok();
        rig.local("keys", "switch", "journal", "--data", "data").ok();
        rig.event("key.changed", "state", "switched");
        rig.local("keys", "retire", "journal", "--now", "--data", "data").ok();
        rig.event("key.changed", "state", "steady");
        rig.stop();

        var outputs = new TreeMap<String, String>();
        for (DataDirectory each : rig.box.data().withImports()) {
            for (Path file : DurableFiles.list(each.recordings(), ".rec")) {
                Id session = Id.parse(file.getFileName().toString().replace(".rec", ""));
                outputs.put(session.value(), new Recordings(each.recordings()).outputOf(session));
            }
        }
        var rows = new TreeMap<String, Integer>();
        Rows.of(null, rig.data()).forEach((table, all) -> rows.put(table, all.size()));
        return new Facts(
                Instant.now(),
                grant,
                lock,
                breakglass,
                rig.box.authority().line(),
                rig.events("").size(),
                outputs,
                rows);
    }

    /** The copies are their owner's alone, as ssh demands of keys. */
    static void copy(Path from, Path to) throws IOException {
        DurableFiles.copyFiles(from, to);
        for (Path child : DurableFiles.list(from, "")) {
            if (Files.isDirectory(child)) {
                copy(child, to.resolve(child.getFileName()));
            }
        }
    }

    private static void requireNoTraceOfThisMachine(Path sample, Rig rig) throws IOException {
        Pattern traces = Pattern.compile(Stream.of(
                        rig.path("").toString(),
                        Path.of("").toAbsolutePath().toString(),
                        System.getProperty("user.home"),
                        rig.run("uname", "-n").ok().strip())
                .map(trace -> "(?<![\\w+/])" + Pattern.quote(trace) + "(?![\\w+])")
                .collect(Collectors.joining("|")));
        try (Stream<Path> files = Files.walk(sample)) {
            // The backup holds the same files, and its compressed bytes can spell a short name by chance.
            assertThat(files.filter(file -> Files.isRegularFile(file) && !file.endsWith("backup.zip")))
                    .noneMatch(file -> traces.matcher(
                                    Call.unchecked(() -> Files.readString(file, StandardCharsets.ISO_8859_1)))
                            .find());
        }
    }
}
