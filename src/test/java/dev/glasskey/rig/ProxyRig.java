package dev.glasskey.rig;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.vertx.core.http.ClientAuth;
import io.vertx.core.http.HttpServerOptions;
import io.vertx.core.net.PemKeyCertOptions;
import io.vertx.core.net.PemTrustOptions;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.net.Socket;
import java.net.SocketException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyStore;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLException;

/** One node with the proxy on TLS, and back ends of each kind, for all the proxy's tests. */
public final class ProxyRig {
    public static final String GATEWAY_SECRET = "a-secret-of-the-gateway";

    private static ProxyRig shared;
    private static boolean tried;

    public final Rig rig = new Rig(60);
    public final int port = Rig.freePort();
    public final int nginxPort = Rig.freePort();
    public final int grpcPort = Rig.freePort();
    public final int tcpPort = Rig.freePort();
    public final BackEnd wiki = rig.box.own(new BackEnd());
    public final BackEnd twin = rig.box.own(new BackEnd());

    public static synchronized ProxyRig shared() {
        if (shared == null) {
            assertThat(tried).as("an earlier start failed").isFalse();
            tried = true;
            shared = new ProxyRig();
        }
        return shared;
    }

    private ProxyRig() {
        Stream.of("proxy", "inner", "client").forEach(this::certificate);
        BackEnd mutual = rig.box.own(new BackEnd(new HttpServerOptions()
                .setSsl(true)
                .setKeyCertOptions(
                        new PemKeyCertOptions().setCertPath(pem("inner")).setKeyPath(pem("inner")))
                .setClientAuth(ClientAuth.REQUIRED)
                .setTrustOptions(new PemTrustOptions().addCertPath(pem("client")))));
        rig.write("site/bastion/apps.yaml", """
                proxy: {patience: 3s}
                gateways: {edge: {secret: SECRET, certificate_header: X-Client-Certificate}}
                apps:
                  wiki: {host: wiki.localhost, upstream: "WIKI", public: ["/static/*"]}
                  panel: {host: panel.localhost, upstream: "WIKI"}
                  pair: {host: pair.localhost, upstream: ["WIKI", "http://127.0.0.1:%d", "http://127.0.0.1:%d"]}
                  down: {host: down.localhost, upstream: "http://127.0.0.1:%<d"}
                  mutual: {host: mutual.localhost, upstream: "https://127.0.0.1:%d", ca_file: INNER, cert_file: CLIENT, key_file: CLIENT}
                  forged: {host: forged.localhost, upstream: "https://127.0.0.1:%<d", ca_file: CLIENT, cert_file: CLIENT, key_file: CLIENT}
                  rpc: {host: rpc.localhost, upstream: "http://127.0.0.1:%d", http2: true}
                  outside: {host: outside.localhost, url: "http://outside.localhost:%d"}
                  shell: {upstream: "tcp://127.0.0.1:%d"}
                  loop: {upstream: "tcp://127.0.0.1:%d"}
                  plain: {upstream: "tcp://127.0.0.1:%d"}
                """.formatted(
                        twin.port, Rig.freePort(), mutual.port, grpcPort, nginxPort, rig.sshd.port, rig.port, tcpPort)
                .replace("SECRET", GATEWAY_SECRET)
                .replace("WIKI", "http://127.0.0.1:" + wiki.port)
                .replace("INNER", pem("inner"))
                .replace("CLIENT", pem("client")));
        rig.write("site/policy/apps.yaml", """
                global:
                  - {name: old-browser, apps: "*", older_than: {Firefox: 115}, then: deny, message: "Update <Firefox> from https://it.example.org/firefox first."}
                rules:
                  - {name: not-admin, apps: [wiki, outside], paths: ["/admin/*"], then: deny}
                  - {name: payroll, groups: [sre], apps: [wiki, outside], paths: ["/payroll/*"], device: medium, then: allow}
                  - {name: not-payroll, apps: [wiki, outside], paths: ["/payroll/*"], then: deny}
                  - {name: watched, groups: [sre], apps: [wiki, outside], paths: ["/deploy"], then: approve, approvers: [sre]}
                  - {name: readers, groups: [dev], apps: [wiki], methods: [GET], then: allow}
                  - {name: web, groups: [sre], apps: [wiki, pair, down, mutual, forged, outside, loop, plain], then: allow}
                  - {name: panel, groups: [db-admin], apps: [panel, rpc, shell], then: allow}
                  - {name: on-device, groups: [sre], targets: [spare-1], device: high, then: allow}
                """);
        rig.serve("--proxy", "127.0.0.1:" + port, "--proxy-cert", pem("proxy"));
    }

    /** A file with a key and its self-signed certificate. */
    public String pem(String name) {
        return rig.path(name + ".pem").toString();
    }

    /** Gives the fingerprint, as openssl prints it. */
    public String certificate(String name) {
        String hosts = Stream.of("wiki", "panel", "pair", "down", "mutual", "forged", "rpc", "none")
                .map(app -> ",DNS:" + app + ".localhost")
                .collect(Collectors.joining());
        rig.run(
                        "openssl",
                        "req",
                        "-x509",
                        "-newkey",
                        "ec",
                        "-pkeyopt",
                        "ec_paramgen_curve:P-256",
                        "-nodes",
                        "-days",
                        2,
                        "-subj",
                        "/CN=" + name,
                        "-addext",
                        "subjectAltName=IP:127.0.0.1" + hosts,
                        "-keyout",
                        pem(name),
                        "-out",
                        pem(name))
                .ok();
        return rig.run("openssl", "x509", "-noout", "-fingerprint", "-sha256", "-in", pem(name))
                .ok()
                .strip();
    }

    /** Lists a device of the user's in a CSV file of its own, or changes its tier. Gives its PEM file. */
    public String device(User owner, String tier) {
        String name = "laptop-" + owner.name();
        if (!Files.exists(Path.of(pem(name)))) {
            rig.write(name, certificate(name));
        }
        rig.write(
                "site/policy/" + name + ".csv",
                "Name;Owner;Tier;Fingerprint\r\n%s;%s;%s;%s\r\n"
                        .formatted(name, owner.name(), tier, Call.unchecked(() -> Files.readString(rig.path(name)))));
        rig.push("policy/" + name + ".yaml", "inventories: [" + name + ".csv] # " + tier + "\n");
        return pem(name);
    }

    public String url(String app, String path) {
        return "https://" + app + ".localhost:" + port + path;
    }

    /** Without a token, it sends none. curl takes any name under localhost for loopback. */
    public Call curl(String token, Object... arguments) {
        var line = new ArrayList<>(List.of(
                "curl",
                "-q",
                "-sS",
                "-4",
                "-N",
                "--noproxy",
                "*",
                "--path-as-is",
                "--globoff",
                "--cacert",
                pem("proxy")));
        if (token != null) {
            line.addAll(List.of("-H", "Authorization: Bearer " + token));
        }
        Arrays.stream(arguments).map(String::valueOf).forEach(line::add);
        return rig.start(line).endInput();
    }

    public int status(String token, Object... arguments) {
        return Integer.parseInt(curl(
                        token,
                        Stream.concat(Stream.of("-o", "/dev/null", "-w", "%{http_code}"), Arrays.stream(arguments))
                                .toArray())
                .ok());
    }

    public SSLContext tls() {
        return Call.unchecked(() -> {
            KeyStore store = KeyStore.getInstance("PKCS12");
            store.load(null, null);
            String text = Files.readString(Path.of(pem("proxy")));
            store.setCertificateEntry(
                    "proxy",
                    java.security.cert.CertificateFactory.getInstance("X.509")
                            .generateCertificate(
                                    new ByteArrayInputStream(text.substring(text.indexOf("-----BEGIN CERT"))
                                            .getBytes(UTF_8))));
            var trust = javax.net.ssl.TrustManagerFactory.getInstance("PKIX");
            trust.init(store);
            var context = SSLContext.getInstance("TLS");
            context.init(null, trust.getTrustManagers(), null);
            return context;
        });
    }

    /** A connection on which the text has been sent as it is, but for its line ends. */
    public Socket raw(String text) {
        return Call.unchecked(() -> {
            Socket socket = tls().getSocketFactory().createSocket("127.0.0.1", port);
            socket.setSoTimeout(30_000);
            socket.getOutputStream().write(text.replace("\n", "\r\n").getBytes(UTF_8));
            return socket;
        });
    }

    /** Sends, unless the connection has ended, and then reads. */
    public static String exchange(Socket socket, byte[] bytes, String text) throws IOException {
        try {
            socket.getOutputStream().write(bytes);
        } catch (SocketException | SSLException cut) {
            return "";
        }
        return readUntil(socket, text);
    }

    /** Reads until the text has come, or the connection has ended. */
    public static String readUntil(Socket socket, String text) throws IOException {
        var read = new StringBuilder();
        try {
            for (int next = socket.getInputStream().read();
                    next >= 0;
                    next = socket.getInputStream().read()) {
                if (read.append((char) next).toString().endsWith(text)) {
                    break;
                }
            }
        } catch (SocketException | SSLException cut) {
            // As good as an end.
        }
        return read.toString();
    }
}
