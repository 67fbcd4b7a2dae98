package dev.glasskey.cli;

import dev.glasskey.app.Service;
import dev.glasskey.backup.DumpRequests;
import dev.glasskey.bastion.wire.WarmUp;
import dev.glasskey.data.DataDirectory;
import dev.glasskey.drill.DrillClock;
import dev.glasskey.drill.DrillRunner;
import dev.glasskey.drill.Timetable;
import dev.glasskey.node.Node;
import dev.glasskey.node.SpareNode;
import dev.glasskey.store.ChosenDriver;
import dev.glasskey.store.Ownership;
import dev.glasskey.store.PostgresDepot;
import dev.glasskey.store.PostgresHub;
import java.io.IOException;
import java.io.PrintWriter;
import java.net.InetSocketAddress;
import java.time.Clock;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(name = "serve", description = "Run a node: the bastion, the broker, the REST API and the web console.")
final class ServeCommand extends LocalCommand {
    @Mixin
    NodeOptions options;

    @Option(
            names = "--http",
            paramLabel = "HOST:PORT",
            defaultValue = "127.0.0.1:8422",
            description = "Where HTTP listens. By default ${DEFAULT-VALUE}. Or GLASSKEY_HTTP.")
    String http;

    @Option(
            names = "--db",
            paramLabel = "JDBC-URL",
            description =
                    "A PostgreSQL database. By default H2 in the data directory. Or GLASSKEY_DB, which keeps a password out of `ps`.")
    @Nullable
    String database;

    @Mixin
    ProxyOptions proxy;

    @Mixin
    TlsOptions tls;

    @Option(
            names = "--plain-http",
            fallbackValue = "true",
            description =
                    "Let --http and --proxy listen off loopback with no certificate. Or GLASSKEY_PLAIN_HTTP=true.")
    boolean plainHttp;

    @Override
    void run(PrintWriter out) throws IOException {
        InetSocketAddress sshAddress = options.sshAddress();
        InetSocketAddress httpAddress = Addresses.parse("--http", http);
        ChosenDriver.choose(database, options.data.directory().database());
        if (database == null) {
            Ownership.requireEmbedded(options.data.directory());
        }
        Map<String, InetSocketAddress> listeners = listeners();

        Node node = options.start(Node::new, listeners);
        DataDirectory data = options.data.directory();
        var timetable = new Timetable(data.snapshot().resolve("timetable.json"), node.cluster());
        if (ChosenDriver.isPostgres()) {
            ChosenDriver.admitOnly(node.journalKeys());
            node.join(new PostgresHub(), new PostgresDepot(), options.name()).start();
        }
        node.keepMemberships();
        // The emergency path is up before Quarkus is even asked to start.
        InetSocketAddress bound = node.listen(sshAddress);
        var unused = CompletableFuture.runAsync(WarmUp::run);
        tls.files().forEach(node::followCertificate);
        String scheme = node.certificates().containsKey("http") ? "https" : "http";
        if (database == null) {
            node.every(Duration.ofSeconds(1), new DumpRequests(data.database(), Clock.systemUTC())::answer);
        }
        node.desk().browsers().serveAt(scheme, httpAddress);
        String proxied = proxy.start(node, data, Set.copyOf(List.of(bound.getPort(), httpAddress.getPort())))
                .map(url -> " The proxy is on " + url + ".")
                .orElse("");
        Clock clock = Clock.systemUTC();
        var runner = new DrillRunner(
                bound, data.keys(), new SpareNode(options.site, data, sshAddress.getAddress(), clock), clock);
        Service.run(
                node,
                new DrillClock(
                        node.desk().snapshots(),
                        node.desk().drills(),
                        timetable,
                        runner,
                        node.company().cluster().orElse(null)),
                httpAddress,
                () -> err().println("glasskey: ready. SSH on " + Addresses.spell(bound) + " with host key "
                        + node.hostKey().fingerprint() + ", REST on " + scheme + "://" + Addresses.spell(httpAddress)
                        + "/api/v1, and the web console beside it: `login` gives a link." + proxied));
    }

    /** By flag. */
    Map<String, InetSocketAddress> listeners() {
        var listeners = new HashMap<>(Map.of("--ssh", options.sshAddress(), "--http", Addresses.parse("--http", http)));
        proxy.address().ifPresent(address -> listeners.put("--proxy", address));
        tls.requireFor(listeners, plainHttp);
        return listeners;
    }
}
