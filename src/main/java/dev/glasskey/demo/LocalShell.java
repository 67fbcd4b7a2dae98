package dev.glasskey.demo;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.apache.sshd.server.Environment;
import org.apache.sshd.server.channel.ChannelSession;
import org.apache.sshd.server.command.AbstractCommandSupport;
import org.jspecify.annotations.Nullable;

/** Runs a command of the demo's target for real, as the user who runs the demo. */
public final class LocalShell extends AbstractCommandSupport {
    /** Java cannot make a terminal, but util-linux's {@code script} can. */
    private static final boolean HAS_SCRIPT =
            System.getProperty("os.name").equals("Linux") && Files.isExecutable(Path.of("/usr/bin/script"));

    private final @Nullable String line;
    private final Path home;
    private volatile @Nullable Process process;

    public LocalShell(@Nullable String line, Path home) {
        super(line, null);
        this.line = line;
        this.home = home;
    }

    @Override
    public void run() {
        Map<String, String> client = getEnvironment().getEnv();
        boolean terminal = client.containsKey(Environment.ENV_TERM);
        String command = line != null ? line : terminal ? "exec sh -i" : "exec sh";
        String sized = "stty rows " + client.get(Environment.ENV_LINES) + " cols " + client.get(Environment.ENV_COLUMNS)
                + "; " + command;
        var builder = new ProcessBuilder(
                        terminal && HAS_SCRIPT
                                ? List.of("/usr/bin/script", "-qefc", sized, "/dev/null")
                                : List.of("/bin/sh", "-c", command))
                .directory(home.toFile());
        builder.environment()
                .putAll(Map.of(
                        "HOME",
                        home.toString(),
                        "SHELL",
                        "/bin/sh",
                        "TERM",
                        client.getOrDefault(Environment.ENV_TERM, "dumb")));
        try {
            Process running = builder.start();
            process = running;
            copy(getInputStream(), running.getOutputStream(), !terminal);
            Thread errors = copy(running.getErrorStream(), getErrorStream(), false);
            copy(running.getInputStream(), getOutputStream(), false).join();
            errors.join();
            onExit(running.waitFor());
        } catch (IOException | InterruptedException e) {
            onExit(1);
        }
    }

    private static Thread copy(InputStream from, OutputStream to, boolean close) {
        var thread = new Thread(() -> {
            byte[] block = new byte[8192];
            try {
                for (int count = from.read(block); count >= 0; count = from.read(block)) {
                    to.write(block, 0, count);
                    to.flush();
                }
                if (close) {
                    to.close();
                }
            } catch (IOException e) {
                // One side has gone, which ends the copy.
            }
        });
        thread.setDaemon(true);
        thread.start();
        return thread;
    }

    @Override
    public void destroy(ChannelSession channel) throws Exception {
        Process running = process;
        if (running != null) {
            running.descendants().forEach(ProcessHandle::destroy);
            running.destroy();
        }
        super.destroy(channel);
    }
}
