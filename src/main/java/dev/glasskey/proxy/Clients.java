package dev.glasskey.proxy;

import dev.glasskey.policy.Badge;
import dev.glasskey.policy.Snapshots;
import dev.glasskey.site.Network;
import dev.glasskey.site.PanicRoom;
import io.vertx.core.http.HttpConnection;
import java.net.InetAddress;
import java.security.cert.CertificateEncodingException;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.Map;
import java.util.Objects;
import javax.net.ssl.SSLPeerUnverifiedException;
import org.jspecify.annotations.Nullable;

/** One event loop's client connections. One that is slow to send a request's head, or is one too many, is dropped. */
final class Clients {
    private static final int IN_ALL = 10_000;
    private static final int PER_ADDRESS = 1_000;

    private final Snapshots snapshots;
    private final Balancer balancer;
    private final IdentityHashMap<HttpConnection, Client> open = new IdentityHashMap<>();
    private final Map<InetAddress, Integer> byAddress = new HashMap<>();

    /** What is the same for all of a connection's requests. */
    static final class Client {
        final InetAddress peer;
        final @Nullable Badge badge;
        private int busy;
        private boolean used = true;
        private Instant idleSince = Instant.MAX;

        private Client(InetAddress peer, @Nullable Badge badge) {
            this.peer = peer;
            this.badge = badge;
        }

        /** A request has begun. The proxy's own short answers need only this. */
        void touch() {
            used = true;
        }

        /** Keeps the connection open until the result is run. */
        Runnable hold() {
            busy++;
            return () -> {
                busy--;
                used = true;
            };
        }
    }

    Clients(Snapshots snapshots, Balancer balancer) {
        this.balancer = balancer;
        this.snapshots = snapshots;
    }

    void accept(HttpConnection connection) {
        InetAddress peer = Network.ofSocket(connection.remoteAddress().hostAddress());
        PanicRoom panicRoom = snapshots.site().panicRoom();
        if (balancer == Balancer.TCP && !panicRoom.isBalancer(Sockets.peerOf(connection))) {
            Sockets.hangUp(connection);
            return;
        }
        int fromThere = byAddress.merge(peer, 1, Integer::sum);
        open.put(connection, new Client(peer, badgeOf(connection)));
        connection.exceptionHandler(broken -> {});
        var unused = Sockets.closing(connection).addListener(closed -> {
            open.remove(connection);
            byAddress.compute(peer, (same, count) -> count == null || count == 1 ? null : count - 1);
        });
        // A flood from elsewhere must not keep responders out.
        if ((open.size() > IN_ALL && panicRoom.roomOf(peer).isEmpty())
                || (fromThere > PER_ADDRESS && !panicRoom.isBalancer(peer))) {
            Sockets.hangUp(connection);
        }
    }

    /** Null if the connection has closed. */
    @Nullable
    Client of(HttpConnection connection) {
        return open.get(connection);
    }

    void sweep(Instant now, Duration patience) {
        var slow = new ArrayList<HttpConnection>();
        open.forEach((connection, client) -> {
            if (client.busy > 0 || client.used) {
                client.used = false;
                client.idleSince = now;
            } else if (client.idleSince.plus(patience).isBefore(now)) {
                slow.add(connection);
            }
        });
        // One that is still taking in the end of an answer is not idle.
        slow.stream()
                .filter(connection -> !Sockets.isWriting(connection)
                        || Objects.requireNonNull(open.get(connection))
                                .idleSince
                                .plus(patience.multipliedBy(10))
                                .isBefore(now))
                .toList()
                .forEach(Sockets::hangUp);
    }

    private static @Nullable Badge badgeOf(HttpConnection connection) {
        try {
            return connection.isSsl()
                    ? Badge.Certificate.of(
                            (X509Certificate) connection.peerCertificates().get(0))
                    : null;
        } catch (SSLPeerUnverifiedException | CertificateEncodingException none) {
            return null;
        }
    }
}
