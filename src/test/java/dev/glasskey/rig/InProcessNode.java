package dev.glasskey.rig;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.glasskey.credential.SiteKeys;
import dev.glasskey.data.DataDirectory;
import dev.glasskey.data.DurableFiles;
import dev.glasskey.journal.Event;
import dev.glasskey.journal.Kind;
import dev.glasskey.journal.Lookup;
import dev.glasskey.node.Node;
import dev.glasskey.policy.Access;
import dev.glasskey.policy.Caller;
import dev.glasskey.policy.Decision;
import dev.glasskey.policy.PolicyTests;
import dev.glasskey.policy.Use;
import dev.glasskey.review.Depot;
import dev.glasskey.site.SiteLoader;
import dev.glasskey.verb.VerbCall;
import java.lang.reflect.Proxy;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;

/**
 * A full node in the test's own process, with no port, a clock that the test moves and a database in memory. Alice, Bob
 * and Erin are SREs and responders, Carol is an SRE, Dave a developer, Audrey an auditor, and Adam and Ada are admins.
 */
public final class InProcessNode implements AutoCloseable {
    public static final String ROOM = "198.51.100.7";

    private static final String POLICY = """
        people:
          alice: {groups: [sre], keys: [<alice>]}
          bob: {groups: [sre], keys: [<bob>]}
          erin: {groups: [sre], keys: [<erin>]}
          carol: {groups: [sre], keys: [<carol>]}
          dave: {groups: [dev], keys: [<dave>]}
          audrey: {groups: [audit], keys: [<audrey>]}
          adam: {groups: [platform], keys: [<adam>]}
          ada: {groups: [platform], keys: [<ada>]}
        groups:
          db-admin: {eligible: [sre], approvers: [sre], max: 4h}
          two-keys: {eligible: [sre], approvers: [sre], approvals: 2}
          in-room: {eligible: [sre], approvers: [sre], panic_room_only: true}
        roles: {auditors: [audit], admins: [platform]}
        rules:
          - {name: sre-open, groups: [sre], targets: [open-1], then: allow}
          - {name: dba, groups: [db-admin, two-keys, in-room], targets: [db-1], then: allow}
        """;
    private static final String TARGETS = """
        targets:
          open-1: {host: 127.0.0.1, port: 1, host_key: <host>, logins: [root]}
          db-1: {host: 127.0.0.1, port: 1, host_key: <host>, logins: [root]}
          vault-1: {host: 127.0.0.1, port: 1, host_key: <host>, logins: [root]}
        """;
    private static final String PANIC_ROOM = """
        rooms: {hq: {networks: [198.51.100.0/24]}}
        responders: {alice: {keys: [<alice>]}, bob: {keys: [<bob>]}, erin: {keys: [<erin>]}, rescue: {keys: [<rescue>]}}
        """;

    public final ManualClock clock;
    public final Node node;

    public InProcessNode(Path directory) {
        this(directory, new ManualClock(), new MemoryDatabase(), null);
    }

    /** With a name it is one of the nodes on this database. The directory has the keys that they share. */
    public InProcessNode(Path directory, ManualClock clock, MemoryDatabase database, String name) {
        this.clock = clock;
        Path own = directory.resolve(Objects.requireNonNullElse(name, "node"));
        var data = new DataDirectory(own.resolve("data"), own.resolve("keys"));
        node = Call.unchecked(() -> {
            // Each has its own copy, so that only the database joins them.
            SiteKeys.makeAll(directory.resolve("keys"));
            DurableFiles.copyFiles(directory.resolve("keys"), data.keys());
            for (var file : Map.of("policy", POLICY, "bastion", TARGETS, "panic-room-config", PANIC_ROOM)
                    .entrySet()) {
                Files.writeString(
                        Files.createDirectories(own.resolve("site").resolve(file.getKey()))
                                .resolve("a.yaml"),
                        Sites.withKeys(file.getValue()));
            }
            var made = new Node(
                    new SiteLoader(own.resolve("site"), data.snapshot(), new PolicyTests()),
                    data,
                    data.lock(),
                    Sites.quietAlerts(),
                    clock);
            if (name != null) {
                made.join(database.newConnection(), emptyDepot(), name).start();
            }
            return made;
        });
        node.keepMemberships();
        node.roster().attach(database);
        node.desk().memberships().sync();
        node.desk().browsers().serveAt("http", new InetSocketAddress(InetAddress.getLoopbackAddress(), 1));
        assertThat(node.desk().snapshots().site().fleet().targets())
                .as("the site's targets")
                .isNotEmpty();
    }

    /** No journal is shipped here, so there is only ever an empty list of heads to read. */
    private static Depot emptyDepot() {
        return (Depot) Proxy.newProxyInstance(
                Depot.class.getClassLoader(), new Class<?>[] {Depot.class}, (self, method, arguments) -> List.of());
    }

    public static Caller inRoom(String name) {
        return Sites.caller(name, ROOM);
    }

    public VerbCall run(String name, String line) {
        return run(Sites.caller(name), line);
    }

    public VerbCall run(Caller caller, String line) {
        return new VerbCall(node.parts(), caller, line);
    }

    /** The mode in which the bastion would let the caller run a command there, or the code of its refusal. */
    public String access(Caller caller, String target) {
        Decision decision = node.desk().snapshots().evaluator().decide(new Access(caller, target, "root", Use.EXEC));
        return decision instanceof Decision.Deny deny ? deny.refusal().code().toString() : decision.mode();
    }

    public String access(String name, String target) {
        return access(Sites.caller(name), target);
    }

    public List<JsonNode> events(Kind kind) {
        node.sweep();
        // Behind all that is queued.
        node.journals().own().offer(new Event(Kind.LOGIN_REFUSED));
        var found = new ArrayList<JsonNode>();
        Lookup.each(node.journals().data().journal(), Set.of(kind), entry -> found.add(entry.json()));
        return found;
    }

    @Override
    public void close() {
        node.close();
    }
}
