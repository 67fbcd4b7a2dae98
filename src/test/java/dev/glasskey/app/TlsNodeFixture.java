package dev.glasskey.app;

import dev.glasskey.credential.Seal;
import dev.glasskey.rig.AlertReceiver;
import dev.glasskey.rig.Call;
import dev.glasskey.rig.Rig;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.TestInstance;

/** One node with TLS and JSON logs, which starts before its certificate is there. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
abstract class TlsNodeFixture {
    final Rig rig = new Rig();
    final String url = "https://127.0.0.1:" + rig.httpPort;
    final Path secret = rig.path("secret");
    final AlertReceiver siem = new AlertReceiver();

    @BeforeAll
    void start() {
        rig.write("site/bastion/siem.yaml", "siem: {soc: {type: webhook, url: '" + siem.url("/in") + "'}}");
        rig.write("site/drills/drills.yaml", "drills: {nightly: {room: hq, targets: [db-1]}}");
        rig.write(
                "site/panic-room-config/secrets.yaml",
                "secrets: {root: " + new Seal(rig.box.data().keys()).seal("root", "correct horse") + "}");
        // The unknown setting makes a library warn.
        rig.serve(
                Map.of(
                        "GLASSKEY_JAVA_OPTS",
                        "-XX:TieredStopAtLevel=1 -Dquarkus.unknown=1",
                        "GLASSKEY_LOG_FORMAT",
                        "json",
                        "GLASSKEY_HTTP_KEY",
                        secret + "/..data/key.pem"),
                "--http-cert",
                secret + "/..data/certificate.pem");
    }

    @AfterAll
    void stop() {
        rig.close();
        siem.close();
    }

    Call curl(Object... words) {
        return rig.run(Stream.concat(Stream.of("curl", "-q", "-sS", "--noproxy", "*"), Stream.of(words))
                .toArray());
    }

    Call curlTrusting(String version, Object... words) {
        return curl(Stream.concat(Stream.of("--cacert", secret.resolve(version + "/certificate.pem")), Stream.of(words))
                .toArray());
    }

    /** As the kubelet updates a Secret. */
    void swapTo(String version) throws IOException {
        Files.move(
                Files.createSymbolicLink(secret.resolve("..new"), Path.of(version)),
                secret.resolve("..data"),
                StandardCopyOption.ATOMIC_MOVE);
    }

    /** A certificate from openssl that lasts two days. */
    Path issueAndSwapToTwo() throws IOException {
        Path two = Files.createDirectories(secret.resolve("two"));
        rig.run("openssl", "ecparam", "-genkey", "-name", "prime256v1", "-out", two + "/key.pem")
                .ok();
        rig.run(
                        "openssl",
                        "req",
                        "-x509",
                        "-key",
                        two + "/key.pem",
                        "-subj",
                        "/CN=two",
                        "-days",
                        "2",
                        "-addext",
                        "subjectAltName=IP:127.0.0.1",
                        "-out",
                        two + "/certificate.pem")
                .ok();
        swapTo("two");
        return two;
    }
}
