package dev.glasskey.proxy;

import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Sizes;
import dev.glasskey.tls.ServerCertificate;
import io.vertx.core.DeploymentOptions;
import io.vertx.core.Future;
import io.vertx.core.Vertx;
import io.vertx.core.VertxOptions;
import io.vertx.core.file.FileSystemOptions;
import io.vertx.core.http.ClientAuth;
import io.vertx.core.http.Http2Settings;
import io.vertx.core.http.HttpServer;
import io.vertx.core.http.HttpServerOptions;
import io.vertx.core.net.JdkSSLEngineOptions;
import io.vertx.core.net.KeyCertOptions;
import io.vertx.core.net.TrustOptions;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** The proxy's listener, and its event loops. */
public final class AccessProxy implements AutoCloseable {
    public static final String SSH_PATH = ProxyLoop.SSH;
    public static final int LARGEST_FRAME = Sizes.MIB;

    static final int LONGEST_LINE = 8 * Sizes.KIB;
    private static final int LARGEST_HEAD = 32 * Sizes.KIB;

    private final Vertx vertx = newVertx(Runtime.getRuntime().availableProcessors());
    private final List<HttpServer> servers = new CopyOnWriteArrayList<>();

    /** Without a certificate it speaks plain HTTP/1.1, and knows no devices. */
    public AccessProxy(
            Parts parts, InetSocketAddress address, @Nullable ServerCertificate certificate, Balancer balancer) {
        var options = new HttpServerOptions()
                .setHost(address.getAddress().getHostAddress())
                // Vert.x shares one free port among its loops only if it is asked for as a negative one.
                .setPort(address.getPort() == 0 ? -1 : address.getPort())
                .setUseProxyProtocol(balancer == Balancer.TCP)
                .setTcpKeepAlive(true)
                .setMaxInitialLineLength(LONGEST_LINE)
                .setMaxHeaderSize(LARGEST_HEAD)
                .setMaxChunkSize(64 * Sizes.KIB)
                .setInitialSettings(new Http2Settings()
                        .setMaxConcurrentStreams(128)
                        .setMaxHeaderListSize(LARGEST_HEAD + LONGEST_LINE))
                // Room for every stream's window, so that one stalled upload does not stall the others.
                .setHttp2ConnectionWindowSize(128 * 64 * Sizes.KIB)
                // With it, Vert.x would not tell of a connection until its first request had come, however slowly.
                .setHttp2ClearTextEnabled(false)
                .setMaxWebSocketFrameSize(LARGEST_FRAME)
                .setPerFrameWebSocketCompressionSupported(false)
                .setPerMessageWebSocketCompressionSupported(false);
        try {
            if (certificate != null) {
                options.setSsl(true)
                        .setUseAlpn(true)
                        .setSslEngineOptions(new JdkSSLEngineOptions().setUseWorkerThread(true))
                        .setKeyCertOptions(KeyCertOptions.wrap(certificate.keyManager()))
                        .setClientAuth(ClientAuth.REQUEST)
                        .setTrustOptions(TrustOptions.wrap(ClientCertificates.ANY_CLIENT));
            }
            var authorizer = new RequestAuthorizer(vertx, parts);
            await(vertx.deployVerticle(
                    () -> new ProxyLoop(vertx, parts, authorizer, balancer, options, servers::add),
                    new DeploymentOptions().setInstances(Runtime.getRuntime().availableProcessors())));
        } catch (RuntimeException e) {
            vertx.close();
            throw new Refusal(Code.USAGE, "The proxy cannot start: " + Refusal.causeOf(e) + ".", "Check --proxy.");
        }
        parts.sessions().serveAt(certificate != null, port());
    }

    public static Vertx newVertx(int loops) {
        return Vertx.vertx(new VertxOptions()
                .setEventLoopPoolSize(loops)
                .setUseDaemonThread(true)
                // Where its library does not load, Vert.x falls back to the JDK's slower selector.
                .setPreferNativeTransport(true)
                .setFileSystemOptions(new FileSystemOptions()
                        .setClassPathResolvingEnabled(false)
                        .setFileCachingEnabled(false)));
    }

    public static <T> T await(Future<T> future) {
        return future.toCompletionStage().toCompletableFuture().join();
    }

    public int port() {
        return servers.get(0).actualPort();
    }

    /** Cuts what is live, and hands the journal what it still lacks. */
    @Override
    public void close() {
        var unused = vertx.close()
                .toCompletionStage()
                .toCompletableFuture()
                .completeOnTimeout(null, 5, TimeUnit.SECONDS)
                .join();
    }
}
