package dev.glasskey.proxy;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.glasskey.rig.Call;
import dev.glasskey.rig.EchoServer;
import dev.glasskey.rig.ProxyRig;
import dev.glasskey.rig.Rig;
import dev.glasskey.rig.User;
import dev.glasskey.text.Sha256;
import dev.glasskey.text.Sizes;
import io.grpc.CallOptions;
import io.grpc.ManagedChannel;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.Server;
import io.grpc.ServerServiceDefinition;
import io.grpc.Status;
import io.grpc.netty.shaded.io.grpc.netty.GrpcSslContexts;
import io.grpc.netty.shaded.io.grpc.netty.NettyChannelBuilder;
import io.grpc.netty.shaded.io.grpc.netty.NettyServerBuilder;
import io.grpc.stub.ClientCalls;
import io.grpc.stub.MetadataUtils;
import io.grpc.stub.ServerCalls;
import io.grpc.stub.StreamObserver;
import java.io.ByteArrayInputStream;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What lasts or is large: it passes whole, is held back by a slow reader, and ends when access does. */
class StreamsIT {
    private final ProxyRig proxy = ProxyRig.shared();
    private final Rig rig = proxy.rig;
    private final User alice = rig.newcomer();
    private final String token = alice.token();

    private String head(String line, String app) {
        return line + " HTTP/1.1\nHost: " + app + ".localhost\nProxy-Authorization: Bearer " + token + "\n";
    }

    private Call tunnel(String service, int local) {
        return rig.start(
                        List.of(
                                Rig.LAUNCHER,
                                "tunnel",
                                "https://127.0.0.1:" + proxy.port,
                                service,
                                "--port",
                                "" + local,
                                "--ca",
                                proxy.pem("proxy")),
                        Map.of("GLASSKEY_TOKEN", token))
                .shows(service + " is on");
    }

    @Test
    void tunnel_passesOnAHalfClose_andThenTheWholeAnswer() throws IOException {
        int local = Rig.freePort();
        Call tunnel = tunnel("plain", local);
        try (var server = new ServerSocket(proxy.tcpPort, 5, InetAddress.getLoopbackAddress())) {
            EchoServer.inBackground(() -> {
                while (true) {
                    try (Socket asker = server.accept()) {
                        asker.getOutputStream().write(asker.getInputStream().readAllBytes());
                    }
                }
            });
            // The short one has stopped sending before the tunnel is open.
            for (int size : List.of(5, 2_000_000)) {
                byte[] question = new byte[size];
                new Random(size).nextBytes(question);
                try (var client = new Socket(InetAddress.getLoopbackAddress(), local)) {
                    client.setSoTimeout(30_000);
                    client.getOutputStream().write(question);
                    client.shutdownOutput();
                    assertThat(Sha256.of(client.getInputStream().readAllBytes()))
                            .isEqualTo(Sha256.of(question));
                }
            }
            Call.eventually(() -> assertThat(rig.events("web.ended", "person", alice.name()))
                    .map(ended -> ended.get("received").asInt())
                    .containsExactlyInAnyOrder(5, 2_000_000));
        } finally {
            tunnel.process.destroy();
        }
    }

    @ParameterizedTest
    @CsvSource({"--http1.1, Expect: 100-continue", "--http1.1, Transfer-Encoding: chunked", "--http2, Accept: */*"})
    void upload_arrivesWhole(String version, String header) throws IOException {
        byte[] body = new byte[3_000_000];
        new Random(1).nextBytes(body);
        Path file = Files.write(rig.fresh(), body);
        assertThat(proxy.curl(token, version, "-H", header, "-T", file, proxy.url("wiki", "/up"))
                        .json()
                        .get("sha256")
                        .asText())
                .isEqualTo(Sha256.of(body));
    }

    @Test
    void readerThatStalls_holdsTheBackEndBack_andWhatIsCutShortDoesNotLookWhole() throws IOException {
        try (Socket stalled = proxy.raw(head("GET /flood", "wiki") + "\n")) {
            assertThat(ProxyRig.readUntil(stalled, "\r\n")).contains("200");
            var before = new AtomicLong(-1);
            await().pollInterval(Duration.ofMillis(500))
                    .atMost(Call.PATIENCE)
                    .until(() -> before.getAndSet(proxy.wiki.flooded.get()) == before.get());
            assertThat(before.get()).isLessThan(64L * Sizes.MIB);
        }
        assertThat(Stream.of("--http1.1", "--http2")
                        .map(version -> proxy.curl(token, version, proxy.url("wiki", "/broken"))
                                .status()))
                .doesNotContain(0);
    }

    @Test
    void eventsWebSocketAndTunnels_allEndWithTheGrant() throws IOException {
        String connect = head("CONNECT shell:22", "none") + "\n";
        try (Socket early = proxy.raw(connect);
                Socket stranger = proxy.raw("CONNECT shell:22 HTTP/1.1\n\n");
                Socket loop = proxy.raw(connect.replace("shell", "loop"))) {
            assertThat(ProxyRig.readUntil(early, "}")).contains(" 403 ", "request db-admin");
            assertThat(ProxyRig.readUntil(stranger, "}")).contains(" 407 ");
            assertThat(ProxyRig.readUntil(loop, "}")).contains(" 502 ");
        }
        String grant = alice.grant("10m");
        int local = Rig.freePort();
        Call tunnel = tunnel("shell", local);
        Call events =
                proxy.curl(token, "--http2", proxy.url("panel", "/events")).shows("data: first");
        try (Socket socket = proxy.raw(
                        head("GET /socket", "panel")
                                + "Connection: keep-alive, Upgrade\nUpgrade: websocket\nSec-WebSocket-Version: 13\nSec-WebSocket-Key: dGhlIHNhbXBsZSBub25jZQ==\n\n");
                Socket connected = proxy.raw(connect);
                Socket tunnelled = new Socket(InetAddress.getLoopbackAddress(), local)) {
            tunnelled.setSoTimeout(30_000);
            assertThat(ProxyRig.readUntil(socket, "\r\n\r\n")).contains(" 101 ", "s3pPLMBiTxaQ9kYGzzhZRbK+xOo=");
            byte[] hi = {(byte) 0x81, (byte) 0x82, 0, 0, 0, 0, 'h', 'i'};
            assertThat(ProxyRig.exchange(socket, hi, "hi")).endsWith("heard hi");
            assertThat(ProxyRig.readUntil(connected, "OpenSSH")).contains(" 200 ", "SSH-2.0-OpenSSH");
            assertThat(ProxyRig.readUntil(tunnelled, "OpenSSH")).isEqualTo("SSH-2.0-OpenSSH");

            alice.verb("revoke " + grant).ok();
            Call.eventually(() -> assertThat(rig.events("web.ended", "person", alice.name()))
                    .filteredOn(ended -> ended.path("code").asText().equals("access_ended"))
                    .hasSize(4));
            // It is not left for the sweep of idle connections to find.
            assertThat(ProxyRig.exchange(socket, hi, "hi")).isEmpty();
            assertThat(ProxyRig.exchange(connected, "SSH-2.0-late\r\n".getBytes(UTF_8), "curve25519"))
                    .doesNotContain("curve25519");
            assertThat(ProxyRig.readUntil(tunnelled, "never")).doesNotContain("never");
            assertThat(events.status()).isNotZero();

            new Socket(InetAddress.getLoopbackAddress(), local).close();
            tunnel.shows("request db-admin");
        } finally {
            tunnel.process.destroy();
        }
    }

    @Test
    void tokenThatExpires_endsItsStream() {
        String brief = alice.ask("token --for 4s").get("token").asText();

        assertThat(proxy.curl(brief, proxy.url("wiki", "/events"))
                        .shows("data: first")
                        .status())
                .isNotZero();
        assertThat(rig.event("web.ended", "person", alice.name()).get("code").asText())
                .isEqualTo("access_ended");
    }

    @Test
    void tokenThatTheProxyRemembers_stillExpires() {
        String brief = alice.ask("token --for 3s").get("token").asText();

        assertThat(proxy.status(brief, proxy.url("wiki", "/"))).isEqualTo(200);
        Call.eventually(
                () -> assertThat(proxy.status(brief, proxy.url("wiki", "/"))).isEqualTo(401));
    }

    @Test
    void grpc_streamsBothWays_keepsItsTrailers_andEndsWithTheGrant() throws Exception {
        var text = new MethodDescriptor.Marshaller<String>() {
            @Override
            public InputStream stream(String value) {
                return new ByteArrayInputStream(value.getBytes(UTF_8));
            }

            @Override
            public String parse(InputStream in) {
                return new String(Call.unchecked(in::readAllBytes), UTF_8);
            }
        };
        var chat = MethodDescriptor.newBuilder(text, text)
                .setFullMethodName("test/Chat")
                .setType(MethodDescriptor.MethodType.BIDI_STREAMING)
                .build();
        Server server = NettyServerBuilder.forAddress(
                        new InetSocketAddress(InetAddress.getLoopbackAddress(), proxy.grpcPort))
                .addService(ServerServiceDefinition.builder("test")
                        .addMethod(
                                chat,
                                ServerCalls.asyncBidiStreamingCall(out -> observer(
                                        said -> {
                                            if (said.equals("bye")) {
                                                out.onError(Status.ABORTED
                                                        .withDescription("told to")
                                                        .asException());
                                            } else {
                                                out.onNext("heard " + said);
                                            }
                                        },
                                        status -> {})))
                        .build())
                .build()
                .start();
        var headers = new Metadata();
        headers.put(Metadata.Key.of("authorization", Metadata.ASCII_STRING_MARSHALLER), "Bearer " + token);
        ManagedChannel channel = NettyChannelBuilder.forAddress(
                        new InetSocketAddress(InetAddress.getLoopbackAddress(), proxy.port))
                .overrideAuthority("rpc.localhost")
                .sslContext(GrpcSslContexts.forClient()
                        .trustManager(new File(proxy.pem("proxy")))
                        .build())
                .intercept(MetadataUtils.newAttachHeadersInterceptor(headers))
                .build();
        try {
            var heard = new LinkedBlockingQueue<String>();
            Callable<String> next = () -> heard.poll(30, TimeUnit.SECONDS);
            Supplier<StreamObserver<String>> call = () -> ClientCalls.asyncBidiStreamingCall(
                    channel.newCall(chat, CallOptions.DEFAULT),
                    observer(heard::add, status -> heard.add(status.getCode() + " " + status.getDescription())));
            call.get().onNext("too early");
            assertThat(next.call()).startsWith("PERMISSION_DENIED");
            String grant = alice.grant("10m");
            call.get().onNext("bye");
            assertThat(next.call()).isEqualTo("ABORTED told to");
            StreamObserver<String> talk = call.get();
            talk.onNext("one");
            assertThat(next.call()).isEqualTo("heard one");
            talk.onNext("bye");
            assertThat(next.call()).isEqualTo("ABORTED told to");

            call.get().onNext("stay");
            assertThat(next.call()).isEqualTo("heard stay");
            alice.verb("revoke " + grant).ok();
            assertThat(next.call()).startsWith("CANCELLED");
        } finally {
            channel.shutdownNow();
            server.shutdownNow();
        }
    }

    private static StreamObserver<String> observer(Consumer<String> next, Consumer<Status> end) {
        return new StreamObserver<>() {
            @Override
            public void onNext(String value) {
                next.accept(value);
            }

            @Override
            public void onError(Throwable failure) {
                end.accept(Status.fromThrowable(failure));
            }

            @Override
            public void onCompleted() {
                end.accept(Status.OK);
            }
        };
    }

    @Test
    void slowOrOversizeOrTwoFacedRequests_areTurnedAway() throws IOException {
        try (Socket slowHead = proxy.raw("GET / HTTP/1.1\nHost: wiki.localhost\n");
                Socket slowBody = proxy.raw(head("POST /slow", "wiki") + "Content-Length: 9\n\nhalf");
                Socket large = proxy.raw(head("GET /", "wiki") + "X-Large: " + "x".repeat(33_000) + "\n\n");
                Socket twoHosts = proxy.raw(head("GET /", "wiki") + "Host: panel.localhost\n\n");
                Socket coded = proxy.raw(head("POST /", "wiki") + "Transfer-Encoding: gzip, chunked\n\n0\n\n")) {
            assertThat(ProxyRig.readUntil(large, "\r\n")).contains(" 431 ");
            assertThat(ProxyRig.readUntil(twoHosts, "\r\n")).contains(" 400 ");
            assertThat(ProxyRig.readUntil(coded, "\r\n")).contains(" 400 ");
            assertThat(ProxyRig.readUntil(slowBody, "\r\n")).contains(" 408 ");
            assertThat(ProxyRig.readUntil(slowHead, "never")).isEmpty();
        }
    }
}
