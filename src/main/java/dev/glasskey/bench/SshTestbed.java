package dev.glasskey.bench;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import dev.glasskey.demo.LoopbackTarget;
import dev.glasskey.demo.Ports;
import dev.glasskey.demo.Sandbox;
import dev.glasskey.text.Code;
import dev.glasskey.text.Json;
import dev.glasskey.text.Refusal;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.net.SocketException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/** Three ways to one stock sshd: direct, through a stock jump host, and through a node with its policy and recording on. */
final class SshTestbed {
    static final String DIRECT = "direct";
    static final String JUMP = "proxyjump";
    static final String GLASSKEY = "glasskey";
    static final List<String> WAYS = List.of(DIRECT, JUMP, GLASSKEY);
    /** Added to a way's name, it gives every leg the cipher and key exchange that Glasskey uses toward this target. */
    static final String EQUAL = "-equal";

    static final String GATED = "gated";

    private static final String LOGIN = System.getProperty("user.name");
    private static final Path SSHD = Path.of("/usr/sbin/sshd");

    final Sandbox box;
    final Process node;
    private final HttpClient http = HttpClient.newBuilder()
            .version(HttpClient.Version.HTTP_1_1)
            .proxy(HttpClient.Builder.NO_PROXY)
            .build();
    private final Map<String, String> tokens = new HashMap<>();

    SshTestbed(Sandbox box, List<String> javaOptions) throws IOException, InterruptedException {
        this.box = box;
        int target = startSshd("target");
        int jump = startSshd("jump");
        int crowd = box.own(new LoopbackTarget(box.key("host"), box.authority(), line -> new IdleCommand()))
                .port();
        box.write("site/policy/bench.yaml", """
                people:
                  alice: {groups: [sre], keys: ["%s"]}
                  bob: {groups: [sre], keys: ["%s"]}
                groups:
                  bench: {eligible: [sre], approvers: [sre], max: 1d}
                rules:
                  - {name: gated, groups: [sre], targets: [gated], then: approve, approvers: [sre]}
                  - {name: open, groups: [bench], targets: [open, crowd], then: allow}
                """.formatted(box.publicKey("alice"), box.publicKey("bob")));
        String entry = "  %s: {host: " + Sandbox.HERE + ", port: %d, host_key: \"" + box.publicKey("host")
                + "\", logins: [" + LOGIN + "]}\n";
        box.write(
                "site/bastion/bench.yaml",
                "targets:\n" + entry.formatted("open", target) + entry.formatted(GATED, target)
                        + entry.formatted("crowd", crowd));
        node = box.startNode(javaOptions);
        Files.writeString(
                box.path("known_hosts"),
                "[%s]:%d %s\n[%1$s]:%4$d %3$s\n".formatted(Sandbox.HERE, target, box.publicKey("host"), jump),
                StandardOpenOption.APPEND);
        box.write("ssh_config", """
                Host *-equal
                  Ciphers aes128-gcm@openssh.com
                  KexAlgorithms curve25519-sha256
                Host proxyjump
                  ProxyJump jump
                Host proxyjump-equal
                  ProxyJump jump-equal
                Host direct* proxyjump*
                  Port %d
                Host jump*
                  Port %d
                Host glasskey*
                  User open
                Host gated
                  User gated
                Host bob
                  IdentityFile "%s"
                Host * !bob
                  IdentityFile "%s"
                Host *
                """.formatted(target, jump, box.path("bob"), box.path("alice")) + box.clientSettings());
        tokens.put("alice", output(ssh("glasskey@alice", "token --for 1h")).strip());
        tokens.put("bob", output(ssh("glasskey@bob", "token --for 1h")).strip());
    }

    /** Gives Alice the membership that the sessions rest on, and returns its id. */
    String grant() throws IOException, InterruptedException {
        String id = post("alice", "requests", "{\"group\": \"bench\", \"for\": \"1d\", \"reason\": \"benchmark\"}")
                .path("id")
                .asText();
        post("bob", "requests/" + id + "/approve", "");
        return id;
    }

    JsonNode post(String person, String path, String body) throws IOException, InterruptedException {
        return call(
                http,
                HttpRequest.newBuilder(URI.create(box.api() + "/" + path))
                        .POST(HttpRequest.BodyPublishers.ofString(body)),
                tokens.getOrDefault(person, ""));
    }

    /** The answer of the REST API, which must be a success. */
    static JsonNode call(HttpClient http, HttpRequest.Builder request, String token)
            throws IOException, InterruptedException {
        HttpResponse<byte[]> response = http.send(
                request.header("Authorization", "Bearer " + token).build(), HttpResponse.BodyHandlers.ofByteArray());
        if (response.statusCode() >= 300) {
            throw new IOException(response.uri().getPath() + " gave " + new String(response.body(), UTF_8));
        }
        return Json.read(response.body(), JsonNode.class);
    }

    ProcessBuilder ssh(String... words) {
        return new ProcessBuilder(Stream.concat(
                                Stream.of("ssh", "-F", box.path("ssh_config").toString()), Arrays.stream(words))
                        .toList())
                .redirectError(ProcessBuilder.Redirect.INHERIT);
    }

    /** What a program prints, which must succeed. */
    String output(ProcessBuilder program) throws IOException, InterruptedException {
        return output(box, program);
    }

    static String output(Sandbox box, ProcessBuilder program) throws IOException, InterruptedException {
        Process process = box.start(program);
        process.getOutputStream().close();
        String printed = new String(process.getInputStream().readAllBytes(), UTF_8);
        if (process.waitFor() != 0) {
            throw new IOException(String.join(" ", program.command()) + " exited with " + process.exitValue());
        }
        return printed;
    }

    private int startSshd(String name) throws IOException, InterruptedException {
        int port = Ports.free();
        awaitGreeting(box.start(sshd(name, port)), port);
        return port;
    }

    static void awaitGreeting(Process server, int port) throws IOException, InterruptedException {
        while (!server.waitFor(5, TimeUnit.MILLISECONDS)) {
            try (var socket = new Socket(InetAddress.getLoopbackAddress(), port)) {
                if (socket.getInputStream().read() == 'S') {
                    return;
                }
            } catch (SocketException notYet) {
                // It is tried again.
            }
        }
        throw new IOException("a server exited with " + server.exitValue() + " before it was ready");
    }

    ProcessBuilder sshd(String name, int port) throws IOException {
        if (!Files.isExecutable(SSHD)) {
            throw new Refusal(
                    Code.FAILED,
                    "The benchmark compares with OpenSSH, and there is no " + SSHD + ".",
                    "Install openssh-server.");
        }
        if (LOGIN.equals("root")) {
            Files.createDirectories(Path.of("/run/sshd"));
        }
        box.key("host");
        Path config = box.write(name + ".conf", """
                ListenAddress %s:%d
                HostKey %s
                TrustedUserCAKeys %s
                AuthorizedKeysFile %s
                SetEnv HOME=%s
                PidFile none
                StrictModes no
                UsePAM no
                PasswordAuthentication no
                """.formatted(
                        Sandbox.HERE,
                        port,
                        box.path("host"),
                        box.write("ca.pub", box.authority().line()),
                        box.write("authorized", box.publicKey("alice")),
                        box.path("")));
        return new ProcessBuilder(
                        SSHD.toString(),
                        "-D",
                        "-f",
                        config.toString(),
                        "-E",
                        box.path(name + ".log").toString())
                .redirectError(ProcessBuilder.Redirect.INHERIT);
    }
}
