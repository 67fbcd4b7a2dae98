package dev.glasskey.rig;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import dev.glasskey.demo.Ports;
import dev.glasskey.demo.Sandbox;
import dev.glasskey.journal.Segments;
import dev.glasskey.site.Network;
import dev.glasskey.text.Id;
import io.restassured.RestAssured;
import io.restassured.config.HttpClientConfig;
import io.restassured.specification.RequestSpecification;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.http.conn.params.ConnRoutePNames;

/** A site on loopback with a real sshd as its targets, and the packaged product as its node. */
public final class Rig implements AutoCloseable {
    public static final String LAUNCHER = Path.of("glasskey").toAbsolutePath().toString();
    public static final String LOGIN = System.getProperty("user.name");
    public static final String BALANCER = "127.0.0.9";

    /** Most of a short-lived JVM's processor time goes to optimising, verifying libraries and growing its metaspace. */
    public static final String QUICK =
            "-XX:TieredStopAtLevel=1 -XX:MetaspaceSize=256m -XX:+UnlockDiagnosticVMOptions -XX:-BytecodeVerificationRemote";

    private static final int PEOPLE = 250;
    private static Rig shared;

    public final Sandbox box = Call.unchecked(Sandbox::new);
    public final Sshd sshd = new Sshd(this, "target", box.authority().line(), false);
    /** A port that the rules open a tunnel to. */
    public final int tunnelPort = freePort();

    public final int port = freePort();
    public final int httpPort = freePort();
    private final AtomicInteger handedOut = new AtomicInteger();
    private final int people;
    private Call node;

    private boolean quick = true;

    /** One node for all the tests that leave it as they found it. Each takes people of its own from it. */
    public static synchronized Rig shared() {
        if (shared == null) {
            shared = new Rig(PEOPLE).serve();
        }
        return shared;
    }

    public Rig() {
        this(4);
    }

    Rig(int people) {
        this.people = people;
        List<String> sres = Stream.concat(
                        Stream.of("peer", "other"), IntStream.range(0, people).mapToObj(n -> "u" + n))
                .toList();
        write(
                "site/policy/people.yaml",
                "people:\n" + sres.stream().map(name -> person(name, "sre")).collect(Collectors.joining())
                        + person("carol", "sre") + person("dave", "dev") + person("audrey", "audit")
                        + person("adam", "platform") + person("ada", "platform"));
        write("site/policy/rules.yaml", """
                groups:
                  db-admin: {eligible: [sre], approvers: [sre], max: 4h}
                  two-keys: {eligible: [sre], approvers: [sre], approvals: 2}
                  in-room: {eligible: [sre], approvers: [sre], panic_room_only: true}
                  hasty: {eligible: [sre], approvers: [sre], lapse: 2s}
                  self-serve: {eligible: [sre], approvals: 0, ahead: 1d}
                roles: {auditors: [audit], admins: [platform]}
                rules:
                  - {name: sre-open, groups: [sre], targets: ["open-*"], ports: [%d], then: allow}
                  - {name: dba, groups: [db-admin, two-keys, in-room, self-serve], targets: ["db-*"], ports: [%<d], then: allow}
                  - {name: no-wipe, targets: ["core-*"], actions: [wipe], then: deny}
                  - {name: sre-core, groups: [sre], targets: ["core-*"], then: approve, approvers: [sre]}
                  - {name: dev-say, groups: [dev], targets: [open-1], actions: [say], then: allow}
                """.formatted(tunnelPort));
        write(
                "site/bastion/targets.yaml",
                "targets:\n"
                        + Stream.of("open-1", "db-1", "core-1", "vault-1", "spare-1")
                                .map(name -> sshd.entry(name))
                                .collect(Collectors.joining())
                        + """
                actions:
                  say: {run: [echo, "{word}"], params: {word: "[a-z]+"}}
                  read: {run: [cat]}
                  where: {run: [pwd, -P]}
                  wipe: {run: [echo, WIPED]}
                """);
        write(
                "site/panic-room-config/room.yaml",
                "rooms:\n  hq: {networks: [" + Sandbox.ROOM + ", \"::1/128\", 198.51.100.0/24]}\nbalancers: ["
                        + BALANCER + "]\nresponders:\n"
                        + sres.stream()
                                .map(name -> "  " + name + ": {keys: [\"" + box.publicKey(name) + "\"]}\n")
                                .collect(Collectors.joining()));
    }

    /** The JVM as users have it, for tests that move much data: ciphers are slow without the optimising compiler. */
    public Rig optimised() {
        quick = false;
        return this;
    }

    public static int freePort() {
        return Call.unchecked(Ports::free);
    }

    public String person(String name, String group) {
        return "  " + name + ": {groups: [" + group + "], keys: [\"" + box.publicKey(name) + "\"]}\n";
    }

    public Path path(String name) {
        return box.path(name);
    }

    public Path data() {
        return box.data().root();
    }

    /** A name in the rig's directory that nothing has yet. */
    public Path fresh() {
        return path(Id.random().value());
    }

    public Path write(String name, String text) {
        return Call.unchecked(() -> box.write(name, text));
    }

    /** Writes a site file of a running node, and waits until the node has taken it in or turned it down. */
    public void push(String file, String text) {
        Supplier<Long> loads = () -> events("site.").stream()
                .filter(event -> file.startsWith(event.path("folder").asText("?")))
                .count();
        long before = loads.get();
        write("site/" + file, text);
        Call.eventually(() -> assertThat(loads.get()).isGreaterThan(before));
        peer().verb("whoami").ok();
    }

    public User user(String name) {
        box.key(name);
        return as(name);
    }

    /** For a key that the test made itself. */
    public User as(String name) {
        return new User(this, name, Sandbox.HERE, port, List.of());
    }

    /** An SRE and responder whom no other test has used. */
    public User newcomer() {
        int number = handedOut.getAndIncrement();
        assertThat(number).as("people handed out").isLessThan(people);
        return user("u" + number);
    }

    public User peer() {
        return user("peer");
    }

    public Call start(List<String> line) {
        return start(line, Map.of());
    }

    public Call start(List<String> line, Map<String, String> environment) {
        Path stdout = fresh();
        Path stderr = fresh();
        var builder = new ProcessBuilder(line)
                .directory(path("").toFile())
                .redirectOutput(stdout.toFile())
                .redirectError(stderr.toFile());
        builder.environment().keySet().removeIf(name -> name.startsWith("GLASSKEY_") || name.startsWith("SSH_"));
        builder.environment().put("TERM", "xterm");
        builder.environment().put("GLASSKEY_DRAIN", "0");
        builder.environment().putAll(environment);
        if (quick) {
            builder.environment().merge("GLASSKEY_JAVA_OPTS", QUICK, (own, usual) -> usual + " " + own);
        }
        return new Call(Call.unchecked(() -> box.start(builder)), stdout, stderr);
    }

    public Call run(Object... words) {
        return start(Arrays.stream(words).map(String::valueOf).toList()).endInput();
    }

    public Call local(Object... words) {
        return run(Stream.concat(Stream.of(LAUNCHER), Arrays.stream(words)).toArray());
    }

    public Rig serve(String... more) {
        return serve(Map.of(), more);
    }

    public Rig serve(Map<String, String> environment, String... more) {
        var line = new ArrayList<>(List.of(
                LAUNCHER,
                "serve",
                "--site",
                box.site().toString(),
                "--data",
                data().toString(),
                "--ssh",
                Sandbox.HERE + ":" + port,
                "--http",
                Sandbox.HERE + ":" + httpPort));
        line.addAll(List.of(more));
        node = start(line, environment);
        await().pollInterval(Duration.ofMillis(50))
                .atMost(Call.PATIENCE)
                .until(() -> node.err().contains("ready. SSH on") || !node.process.isAlive());
        assertThat(node.err()).contains("ready. SSH on");
        return this;
    }

    /** The bastion alone, which starts in a fraction of the time. */
    public Rig standby() {
        node = standby(data(), Sandbox.HERE + ":" + port);
        return this;
    }

    /** Another node of the same site. */
    public Call standby(Path data, String address) {
        return local(
                        "standby",
                        "--site",
                        box.site(),
                        "--data",
                        data,
                        "--keys",
                        box.data().keys(),
                        "--ssh",
                        address)
                .shows("standby ready.");
    }

    public Call node() {
        return node;
    }

    /** Runs a command that must wait for the peer, has the peer approve it, and gives its output. */
    public String approved(User user, String target, String command) {
        Call call = user.ssh(target, command);
        peer().via(user.port())
                .at(user.from().contains(":") ? user.from() : Sandbox.HERE)
                .approve(call.waitsFor(1));
        return call.ok();
    }

    public void stop() {
        node.process.destroy();
        node.status();
    }

    public void crash() {
        node.process.destroyForcibly();
        node.status();
    }

    /** The journal's events whose kind begins so. */
    public List<JsonNode> events(String kind) {
        var events = new ArrayList<JsonNode>();
        return Call.unchecked(() -> {
            Segments.readAll(
                    box.data().journal(),
                    line -> line.entry()
                            .filter(entry -> entry.text("kind").startsWith(kind))
                            .ifPresent(entry -> events.add(entry.json())));
            return events;
        });
    }

    public List<JsonNode> events(String kind, String field, Object value) {
        return events(kind).stream()
                .filter(event -> event.path(field).asText().equals(String.valueOf(value)))
                .toList();
    }

    /** Waits for such an event, and gives the last. */
    public JsonNode event(String kind, String field, Object value) {
        Call.eventually(() -> assertThat(events(kind, field, value))
                .as("%s with %s=%s", kind, field, value)
                .isNotEmpty());
        List<JsonNode> found = events(kind, field, value);
        return found.get(found.size() - 1);
    }

    public RequestSpecification rest(String token) {
        return restFrom(Sandbox.HERE).auth().oauth2(token);
    }

    @SuppressWarnings("deprecation") // the only HTTP client that REST Assured takes
    public RequestSpecification restFrom(String address) {
        var client = HttpClientConfig.httpClientConfig()
                .setParam(
                        ConnRoutePNames.LOCAL_ADDRESS, Network.address(address).orElseThrow());
        return RestAssured.given()
                .config(RestAssured.config().httpClient(client))
                .baseUri("http://" + Sandbox.HERE)
                .port(httpPort)
                .basePath("/api/v1")
                .contentType("application/json");
    }

    @Override
    public void close() {
        box.close();
    }
}
