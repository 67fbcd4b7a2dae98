package dev.glasskey.cli;

import dev.glasskey.credential.Signer;
import dev.glasskey.data.DataDirectory;
import dev.glasskey.node.Node;
import dev.glasskey.proxy.AccessProxy;
import dev.glasskey.proxy.Balancer;
import dev.glasskey.proxy.Parts;
import dev.glasskey.tls.ServerCertificate;
import dev.glasskey.verb.Desk;
import java.net.InetSocketAddress;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArraySet;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** Whether and where {@code serve} runs the access proxy. */
final class ProxyOptions {
    @Option(
            names = "--proxy",
            paramLabel = "HOST:PORT",
            description = "Where the access proxy listens. By default there is none. Or GLASSKEY_PROXY.")
    @Nullable
    String listen;

    @Option(
            names = "--proxy-balancer",
            paramLabel = "HOW",
            description =
                    "How listed balancers tell it a client's address: http (X-Forwarded-For), tcp (the PROXY protocol) or none. By default none with a certificate, and http without. Or GLASSKEY_PROXY_BALANCER.")
    @Nullable
    Balancer balancer;

    Optional<InetSocketAddress> address() {

        return Optional.ofNullable(listen).map(text -> Addresses.parse("--proxy", text));
    }

    /** Gives its URL. */
    Optional<String> start(Node node, DataDirectory data, Set<Integer> otherPorts) {
        return address().map(address -> {
            Desk desk = node.desk();
            ServerCertificate certificate = node.certificates().get("proxy");
            var ports = new CopyOnWriteArraySet<>(otherPorts);
            Signer assertions = Signer.forAssertions(data.keys());
            node.follow(assertions.ring());
            var proxy = new AccessProxy(
                    new Parts(
                            desk.snapshots(),
                            desk.journal(),
                            desk.alerts(),
                            desk.approvals(),
                            desk.breakglass(),
                            desk.tokens(),
                            desk.appSessions(),
                            assertions,
                            node.openSideDoor(),
                            desk.browsers()::address,
                            ports),
                    address,
                    certificate,
                    Objects.requireNonNullElse(balancer, certificate == null ? Balancer.HTTP : Balancer.NONE));
            ports.add(proxy.port());
            node.onClose(proxy::close);

            return (certificate == null ? "http://" : "https://")
                    + Addresses.spell(new InetSocketAddress(address.getAddress(), proxy.port()));
        });
    }
}
