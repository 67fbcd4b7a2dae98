package dev.glasskey.demo;

import dev.glasskey.credential.CertificateAuthority;
import dev.glasskey.credential.HostKeys;
import dev.glasskey.credential.SshKeys;
import dev.glasskey.data.DataDirectory;
import dev.glasskey.data.DurableFiles;
import dev.glasskey.site.SshKey;
import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import java.io.Closeable;
import java.io.IOException;
import java.lang.management.ManagementFactory;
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
    private final Deque<Closeable> owned = new ConcurrentLinkedDeque<>();
    private final int sshPort = Ports.free();
    private final int httpPort = Ports.free();
    private @Nullable Process node;

    public Sandbox() throws IOException {
        root = Files.createTempDirectory("glasskey-");
        Runtime.getRuntime().addShutdownHook(new Thread(this::close, "sandbox"));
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

    /** By name, since a browser offers WebAuthn to no address. */
    public String console() {
        return "http://localhost:" + httpPort;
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

    public SshKey hostKey() {
        return new HostKeys(data().keys()).publicKey();
    }

    public SshKey authority() {
        return CertificateAuthority.forTargets(data().keys()).publicKey();
    }

    public <T extends Closeable> T own(T server) {
        owned.push(server);
        return server;
    }

    public Process start(ProcessBuilder builder) throws IOException {

        Process child = builder.start();
        Closeable stop = own(() -> stop(child));
        var unused = child.onExit().thenRun(() -> owned.remove(stop));
        return child;
    }

    private static void stop(Process child) {
        child.destroy();
        try {
            if (!child.waitFor(20, TimeUnit.SECONDS)) {
                child.destroyForcibly();
            }
        } catch (InterruptedException e) {
            child.destroyForcibly();
            Thread.currentThread().interrupt();
        }
    }

    /** This same program in a process of its own, kept from any real node's database or keys that the environment names. */
    public static ProcessBuilder glasskey(List<String> javaOptions, Object... arguments) {
        var line = new ArrayList<String>();
        line.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
        line.addAll(ManagementFactory.getRuntimeMXBean().getInputArguments());
        line.addAll(javaOptions);
        line.addAll(List.of("-jar", System.getProperty("java.class.path")));
        Arrays.stream(arguments).map(String::valueOf).forEach(line::add);
        var builder = new ProcessBuilder(line);
        builder.environment().keySet().removeIf(name -> name.startsWith("GLASSKEY_"));
        builder.environment().put("GLASSKEY_DRAIN", "0");
        return builder;
    }

    /** Runs {@code serve}, and returns when it is ready. */
    public Process startNode(List<String> javaOptions, String... flags) throws IOException, InterruptedException {
        write("known_hosts", "[" + HERE + "]:" + sshPort + " " + hostKey().line() + "\n");
        Path log = path("node.log");
        ProcessBuilder serve = glasskey(
                javaOptions,
                "serve",
                "--site",
                site(),
                "--data",
                data().root(),
                "--ssh",
                HERE + ":" + sshPort,
                "--http",
                HERE + ":" + httpPort);
        serve.command().addAll(List.of(flags));
        Process started = start(serve.redirectErrorStream(true).redirectOutput(log.toFile()));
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
            // The latest first, so that a server goes after its users and before its directory.
            for (Closeable last = owned.poll(); last != null; last = owned.poll()) {
                last.close();
            }

            DurableFiles.deleteTree(root);
        } catch (IOException e) {
            System.err.println("glasskey: " + root + " was left behind: " + Refusal.causeOf(e));
        }
    }
}
