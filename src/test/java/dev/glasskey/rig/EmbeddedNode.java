package dev.glasskey.rig;

import dev.glasskey.credential.SiteKeys;
import dev.glasskey.data.DataDirectory;
import dev.glasskey.demo.Sandbox;
import dev.glasskey.journal.Segments;
import dev.glasskey.node.Node;
import dev.glasskey.policy.PolicyTests;
import dev.glasskey.site.Network;
import dev.glasskey.site.SiteLoader;
import java.io.Closeable;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.Clock;

/** A standby inside the test's own process, which starts in a fraction of the time, and on any clock. */
public record EmbeddedNode(Node node, int port) implements Closeable {
    public static EmbeddedNode start(Path site, DataDirectory data, Clock clock) {
        SiteKeys.requireSignerOf(Segments.head(data.journal()), data.keys());
        var node = Node.standby(
                new SiteLoader(site, data.snapshot(), new PolicyTests()),
                data,
                data.lock(),
                Sites.quietAlerts(),
                clock);
        return new EmbeddedNode(
                node,
                node.listen(new InetSocketAddress(Network.one(Sandbox.HERE), 0)).getPort());
    }

    @Override
    public void close() {
        node.close();
    }
}
