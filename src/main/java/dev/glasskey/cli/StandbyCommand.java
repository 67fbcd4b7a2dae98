package dev.glasskey.cli;

import dev.glasskey.credential.SiteKeys;
import dev.glasskey.node.Node;
import java.io.IOException;
import java.io.PrintWriter;
import java.net.InetSocketAddress;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CountDownLatch;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "standby",
        description = "Run the emergency path alone: SSH, with no database, no memberships and no HTTP.")
final class StandbyCommand extends LocalCommand {
    @Mixin
    NodeOptions options;

    @Option(names = "--trial", description = "Stop as soon as it is ready: to see that it would start.")
    boolean trial;

    @Override
    void run(PrintWriter out) throws IOException, InterruptedException {
        InetSocketAddress address = options.sshAddress();
        Optional.ofNullable(options.data.keys).ifPresent(SiteKeys::requireSome);
        Node node = options.start(Node::standby, Map.of("--ssh", address));
        InetSocketAddress bound = node.listen(address);
        err().println("glasskey: standby ready. SSH on " + Addresses.spell(bound) + " with host key "
                + node.hostKey().fingerprint());
        new CountDownLatch(trial ? 0 : 1).await();
    }
}
