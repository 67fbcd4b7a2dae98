package dev.glasskey.proxy;

import dev.glasskey.site.App;
import dev.glasskey.site.Network;
import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Sizes;
import dev.glasskey.text.Visible;
import io.vertx.core.Future;
import io.vertx.core.Vertx;
import io.vertx.core.http.HttpClient;
import io.vertx.core.http.HttpClientOptions;
import io.vertx.core.http.HttpClientRequest;
import io.vertx.core.http.HttpMethod;
import io.vertx.core.http.HttpVersion;
import io.vertx.core.http.PoolOptions;
import io.vertx.core.http.RequestOptions;
import io.vertx.core.net.NetClient;
import io.vertx.core.net.NetClientOptions;
import io.vertx.core.net.NetSocket;
import io.vertx.core.net.PemKeyCertOptions;
import io.vertx.core.net.PemTrustOptions;
import io.vertx.core.net.SocketAddress;
import java.net.URI;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;

/** One event loop's connections to back ends. It takes an app's back ends in turn, and passes over those that do not answer. */
final class Backends {
    private static final Duration CONNECT_TIME = Duration.ofSeconds(2);
    private static final Duration REST = Duration.ofSeconds(5);

    /** A client is made anew this often, so that renewed certificate files are read. */
    private static final Duration CLIENT_LIFE = Duration.ofMinutes(10);

    private static final int CONNECTIONS = 4096;

    private final Vertx vertx;
    private final Parts parts;
    private final NetClient tcp;
    private final Map<String, Pool> pools = new HashMap<>();
    private final List<Pool> retired = new ArrayList<>();

    /** An app's clients. It is closed when it has been replaced and the last request has left it. */
    final class Pool {
        private final App app;
        private final Instant made = parts.snapshots().now();
        private final Instant[] restUntil;
        private final Map<Boolean, HttpClient> clients = new HashMap<>();
        private int turn;
        private int users;

        private Pool(App app) {
            this.app = app;
            restUntil = new Instant[app.upstream().addresses().size()];
            Arrays.fill(restUntil, Instant.MIN);
        }

        void leave() {
            users--;
        }

        /** Nothing has been sent when it completes, so any request can go on to the next back end. */
        Future<HttpClientRequest> request(ProxyRequest asked) {
            // There is no WebSocket over HTTP/2 here.
            HttpClient client = clients.computeIfAbsent(app.upstream().http2() && !asked.isWebSocket(), this::client);
            return first(address -> client.request(new RequestOptions()
                            .setMethod(HttpMethod.valueOf(asked.method()))
                            .setHost(hostOf(address))
                            .setPort(portOf(address))
                            .setURI(asked.uri())
                            .setConnectTimeout(CONNECT_TIME.toMillis() * 2))
                    .map(request -> {
                        requireOther(
                                request.connection().localAddress(),
                                request.connection().remoteAddress(),
                                request::reset);
                        return request;
                    }));
        }

        Future<NetSocket> socket() {
            return first(address -> tcp.connect(address.getPort(), hostOf(address))
                    .map(socket -> {
                        requireOther(socket.localAddress(), socket.remoteAddress(), socket::close);
                        return socket.pause();
                    }));
        }

        private <T> Future<T> first(Function<URI, Future<T>> connect) {
            int count = restUntil.length;

            Instant now = parts.snapshots().now();
            int skipped = 0;
            do {
                turn = (turn + 1) % count;
            } while (++skipped < count && now.isBefore(restUntil[turn]));
            return attempt(turn, count, connect);
        }

        private <T> Future<T> attempt(int at, int left, Function<URI, Future<T>> connect) {
            URI address = app.upstream().addresses().get(at);
            return connect.apply(address).recover(failure -> {
                Instant now = parts.snapshots().now();
                if (!now.isBefore(restUntil[at])) {
                    parts.alerts()
                            .log(Visible.of("The back end " + address + " of " + app.name() + " is passed over: "
                                    + Refusal.causeOf(failure) + "."));
                    restUntil[at] = now.plus(REST);
                }
                return left > 1
                        ? attempt((at + 1) % restUntil.length, left - 1, connect)
                        : Future.failedFuture(new Refusal(
                                Code.TARGET_UNREACHABLE,
                                "No back end of " + app.name() + " can be reached.",
                                "The node's log has the cause."));
            });
        }

        private HttpClient client(boolean http2) {
            App.Upstream upstream = app.upstream();
            boolean tls = upstream.addresses().stream()
                    .anyMatch(address -> address.getScheme().equals("https"));
            var options = new HttpClientOptions()
                    .setConnectTimeout((int) CONNECT_TIME.toMillis())
                    .setTcpKeepAlive(true)
                    // Under the five seconds after which many servers hang up, so that few requests meet that.
                    .setKeepAliveTimeout(4)
                    .setMaxHeaderSize(64 * Sizes.KIB)
                    .setMaxChunkSize(64 * Sizes.KIB)
                    .setProtocolVersion(http2 ? HttpVersion.HTTP_2 : HttpVersion.HTTP_1_1)
                    .setHttp2ClearTextUpgrade(false)
                    .setUseAlpn(http2 && tls)
                    .setSsl(tls)
                    .setForceSni(tls);
            if (upstream.authorities() != null) {
                options.setTrustOptions(
                        new PemTrustOptions().addCertPath(upstream.authorities().toString()));
            }
            if (upstream.certificate() != null) {
                options.setKeyCertOptions(new PemKeyCertOptions()
                        .setCertPath(upstream.certificate().toString())
                        .setKeyPath(String.valueOf(upstream.key())));
            }
            return vertx.createHttpClient(
                    options, new PoolOptions().setHttp1MaxSize(CONNECTIONS).setHttp2MaxSize(64));
        }
    }

    Backends(Vertx vertx, Parts parts) {
        this.vertx = vertx;
        this.parts = parts;
        this.tcp = vertx.createNetClient(new NetClientOptions()
                .setConnectTimeout((int) CONNECT_TIME.toMillis())
                .setTcpKeepAlive(true));
    }

    NetClient tcp() {
        return tcp;
    }

    /** Leave it when the request is over. */
    Pool enter(App app) {
        Pool pool = pools.get(app.name());
        if (pool == null || !pool.app.upstream().equals(app.upstream())) {
            pool = new Pool(app);
            Optional.ofNullable(pools.put(app.name(), pool)).ifPresent(retired::add);
        }
        pool.users++;
        return pool;
    }

    void sweep(Instant now) {
        List<Pool> old = pools.values().stream()
                .filter(pool -> pool.made.plus(CLIENT_LIFE).isBefore(now))
                .toList();
        old.forEach(pool -> pools.remove(pool.app.name()));
        retired.addAll(old);
        retired.stream()
                .filter(pool -> pool.users == 0)
                .forEach(pool -> pool.clients.values().forEach(HttpClient::close));
        retired.removeIf(pool -> pool.users == 0);
    }

    /** Through its own listeners, the node would see its own address in place of the client's, and might take it for a room's. */
    private void requireOther(SocketAddress local, SocketAddress remote, Runnable close) {
        if (parts.ownPorts().contains(remote.port())
                && (remote.hostAddress().equals(local.hostAddress())
                        || Network.one(remote.hostAddress()).isLoopbackAddress())) {
            close.run();
            throw new Refusal(Code.NOT_SUPPORTED, "it is this node itself", "");
        }
    }

    private static String hostOf(URI address) {
        String host = address.getHost();
        return host.startsWith("[") ? host.substring(1, host.length() - 1) : host;
    }

    private static int portOf(URI address) {
        return address.getPort() > 0 ? address.getPort() : address.getScheme().equals("https") ? 443 : 80;
    }
}
