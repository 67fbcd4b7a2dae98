package dev.glasskey.cli;

import dev.glasskey.credential.SiteKeys;
import dev.glasskey.data.DataDirectory;
import dev.glasskey.journal.Alerts;
import dev.glasskey.journal.Segments;
import dev.glasskey.node.Node;
import dev.glasskey.policy.PolicyTests;
import dev.glasskey.site.SiteLoader;
import dev.glasskey.text.Code;
import dev.glasskey.text.Durations;
import dev.glasskey.text.Refusal;
import java.io.Closeable;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** What {@code serve} and {@code standby} share. */
final class NodeOptions {
    static final String USUAL_SSH = "127.0.0.1:2222";

    @Option(
            names = "--site",
            paramLabel = "DIR",
            required = true,
            description = "The site. Changes to it take effect while the node runs. Or GLASSKEY_SITE.")
    Path site;

    @Mixin
    DataOptions data;

    @Option(
            names = "--ssh",
            paramLabel = "HOST:PORT",
            defaultValue = USUAL_SSH,
            description = "Where SSH listens. By default ${DEFAULT-VALUE}. Or GLASSKEY_SSH.")
    String ssh;

    /** {@link Logs} has acted on it before it is parsed. */
    @Option(
            names = "--log-format",
            paramLabel = "FORMAT",
            description =
                    "What stderr carries: text, or json for one object a line. By default text. Or GLASSKEY_LOG_FORMAT.")
    Logs.@Nullable Format logFormat;

    @Option(
            names = "--name",
            paramLabel = "NAME",
            description = "What other nodes and a SIEM call this one. By default the host's name. Or GLASSKEY_NAME.")
    @Nullable
    String name;

    @Option(
            names = "--drain",
            paramLabel = "DURATION",
            defaultValue = "10s",
            description =
                    "How long live sessions may go on after SIGTERM, or 0. By default ${DEFAULT-VALUE}. Or GLASSKEY_DRAIN.")
    String drain;

    /** The JDK would ask DNS for the host's name, which may hang. */
    String name() throws IOException {
        Path host = Path.of("/proc/sys/kernel/hostname");
        if (name != null && !name.matches("[\\w.-]{1,64}")) {
            throw new Refusal(Code.USAGE, "--name takes up to 64 letters, digits, dots, hyphens and underscores.", "");
        }
        return name != null
                ? name
                : Files.isReadable(host) ? Files.readAllLines(host).get(0) : "glasskey";
    }

    InetSocketAddress sshAddress() {
        return Addresses.parse("--ssh", ssh);
    }

    /** A full node's constructor, or a standby's. */
    interface NodeFactory {
        Node make(SiteLoader loader, DataDirectory data, Closeable lock, Alerts alerts, Clock clock);
    }

    /** Makes a node that stops cleanly with the process. */
    Node start(NodeFactory factory, Map<String, InetSocketAddress> addresses) throws IOException {
        Duration draining = draining();
        String called = name();
        DataDirectory directory = data.directory();
        var loader = new SiteLoader(site, directory.snapshot(), new PolicyTests());
        SiteKeys.requireSignerOf(Segments.head(directory.journal()), directory.keys());
        Closeable lock = directory.lock();
        Addresses.requireFree(addresses);
        Clock clock = Clock.systemUTC();
        Node node = factory.make(loader, directory, lock, new Alerts(System.err, clock), clock);
        node.drainFor(draining);
        Runtime.getRuntime()
                .addShutdownHook(new Thread(
                        () -> {
                            node.close();
                            Logs.drain();
                        },
                        "shutdown"));
        node.streamJournal(called);
        return node;
    }

    private Duration draining() {
        try {
            return drain.matches("0s?") ? Duration.ZERO : Durations.parse(drain);
        } catch (Refusal malformed) {
            throw new Refusal(Code.USAGE, "--drain must be 0 or a duration, and " + malformed.why(), malformed.next());
        }
    }
}
