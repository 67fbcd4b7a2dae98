package dev.glasskey.demo;

import dev.glasskey.credential.CertificateAuthority;
import dev.glasskey.credential.SshKeys;
import dev.glasskey.data.DataDirectory;
import dev.glasskey.data.DurableFiles;
import dev.glasskey.site.SshKey;
import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import java.io.Closeable;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyPair;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** A temporary directory with keys, a site and a node. Closing it, or ending the process, stops all that it started. */
public final class Sandbox implements AutoCloseable {
    public static final String HERE = "127.0.0.1";
    public static final String ROOM = "127.0.0.2";
    private static final Duration START_TIME = Duration.ofMinutes(2);

    private final Path root;
    private final Deque<Process> children = new ConcurrentLinkedDeque<>();
    private final Deque<Closeable> servers = new ConcurrentLinkedDeque<>();
    private final int sshPort = freePort();
    private final int httpPort = freePort();
    private @Nullable Process node;

    public Sandbox() throws IOException {
        root = Files.createTempDirectory("glasskey-");
        Runtime.getRuntime().addShutdownHook(new Thread(this::close, "sandbox"));
    }

    public static int freePort() throws IOException {
        try (var socket = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            return socket.getLocalPort();
        }
    }

    public Path path(String name) {
        return root.resolve(name);
    }

    public Path site() {
        return path("site");
    }

    public DataDirectory data() {
        return new DataDirectory(path("data"));
    }

    public int sshPort() {
        return sshPort;
    }

    public String api() {
        return "http://" + HERE + ":" + httpPort + "/api/v1";
    }

    public Path write(String name, String text) throws IOException {
        Files.createDirectories(Objects.requireNonNull(path(name).getParent()));
        return Files.writeString(path(name), text);
    }

    /** The key in the file of this name, made on first use. */
    public KeyPair key(String name) {
        return SshKeys.load(path(name));
    }

    public String publicKey(String name) {
        return SshKey.of(key(name).getPublic()).line();
    }

    public SshKey authority() {
        return CertificateAuthority.forTargets(data().keys()).publicKey();
    }

    public <T extends Closeable> T own(T server) {
        servers.push(server);
        return server;
    }

    public Process start(ProcessBuilder builder) throws IOException {
        builder.environment().keySet().removeIf(name -> name.startsWith("GLASSKEY_"));
        children.removeIf(child -> !child.isAlive());
        Process child = builder.start();
        children.push(child);
        return child;
    }

    /** This same program, in a process of its own. */
    public static List<String> glasskey(List<String> javaOptions, Object... arguments) {
        var line = new ArrayList<String>();
        line.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
        line.addAll(java.lang.management.ManagementFactory.getRuntimeMXBean().getInputArguments());
        line.addAll(javaOptions);
        line.addAll(List.of("-jar", System.getProperty("java.class.path")));
        Arrays.stream(arguments).map(String::valueOf).forEach(line::add);
        return line;
    }

    /** Runs {@code serve}, and returns when it is ready. */
    public Process startNode(List<String> javaOptions) throws IOException, InterruptedException {
        write(
                "known_hosts",
                "[" + HERE + "]:" + sshPort + " "
                        + SshKey.of(SshKeys.load(data().keys().resolve("host")).getPublic())
                                .line() + "\n");
        Path log = path("node.log");
        Process started = start(new ProcessBuilder(glasskey(
                        javaOptions,
                        "serve",
                        "--site",
                        site(),
                        "--data",
                        data().root(),
                        "--ssh",
                        HERE + ":" + sshPort,
                        "--http",
                        HERE + ":" + httpPort))
                .redirectErrorStream(true)
                .redirectOutput(log.toFile()));
        node = started;
        for (long waited = 0; !Files.readString(log).contains("glasskey: ready."); waited += 50) {
            if (started.waitFor(50, TimeUnit.MILLISECONDS) || waited > START_TIME.toMillis()) {
                throw new Refusal(Code.FAILED, "The service did not start: " + Files.readString(log), "");
            }
        }
        return started;
    }

    public void awaitNode() throws InterruptedException {
        Objects.requireNonNull(node).waitFor();
    }

    /** The lines of an ssh_config that reach the node, and nothing of the user's own set-up. */
    public String clientSettings() {
        return "  HostName " + HERE
                + "\n  IdentitiesOnly yes\n  IdentityAgent none\n  BatchMode yes\n  StrictHostKeyChecking yes\n  GlobalKnownHostsFile /dev/null\n"
                + "  UserKnownHostsFile \"" + path("known_hosts") + "\"\n  UpdateHostKeys no\n  LogLevel ERROR\n  Port "
                + sshPort + "\n";
    }

    @Override
    public synchronized void close() {
        try {
            for (Process child = children.poll(); child != null; child = children.poll()) {
                child.destroy();
                if (!child.waitFor(20, TimeUnit.SECONDS)) {
                    child.destroyForcibly();
                }
            }
            for (Closeable server = servers.poll(); server != null; server = servers.poll()) {
                server.close();
            }
            DurableFiles.deleteTree(root);
        } catch (IOException | InterruptedException e) {
            System.err.println("glasskey: " + root + " was left behind: " + Refusal.causeOf(e));
        }
    }
}
