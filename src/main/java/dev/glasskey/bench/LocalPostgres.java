package dev.glasskey.bench;

import dev.glasskey.data.DurableFiles;
import dev.glasskey.demo.Ports;
import dev.glasskey.demo.Sandbox;
import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** A PostgreSQL server on loopback, with its stock settings, that lasts as long as a sandbox. */
final class LocalPostgres {
    private static final boolean ROOT = System.getProperty("user.name").equals("root");

    /** PostgreSQL refuses to run as root. */
    private static final String ACCOUNT = "postgres";

    private final Sandbox box;
    private final Path programs;
    private final int port = Ports.free();

    LocalPostgres(Sandbox box) throws IOException, InterruptedException {
        this.box = box;
        programs = DurableFiles.list(Path.of("/usr/lib/postgresql"), "").stream()
                .map(version -> version.resolve("bin"))
                .reduce((older, newer) -> newer)
                .orElseThrow(() -> new Refusal(
                        Code.FAILED, "There is no PostgreSQL in /usr/lib/postgresql.", "Install postgresql."));
        Path directory = Files.createTempDirectory("glasskey-postgres-");
        box.own(() -> DurableFiles.deleteTree(directory));
        if (ROOT) {
            Files.setOwner(
                    directory,
                    directory.getFileSystem().getUserPrincipalLookupService().lookupPrincipalByName(ACCOUNT));
        }
        output(program("initdb", "-D", directory, "-U", "glasskey", "-A", "trust", "-E", "UTF8", "--no-locale"));
        box.own(() -> stop(directory));
        output(program(
                "pg_ctl",
                "start",
                "-w",
                "-D",
                directory,
                "-l",
                directory.resolve("log"),
                "-o",
                "-h " + Sandbox.HERE + " -p " + port + " -k ''"));
    }

    String url() {
        return "jdbc:postgresql://" + Sandbox.HERE + ":" + port + "/postgres?user=glasskey";
    }

    String query(String sql) throws IOException, InterruptedException {
        return output(program(
                        "psql", "-XAt", "-h", Sandbox.HERE, "-p", port, "-U", "glasskey", "-d", "postgres", "-c", sql))
                .strip();
    }

    /** It starts no process through the sandbox, which is closing. */
    private void stop(Path directory) throws IOException {
        program("pg_ctl", "stop", "-m", "immediate", "-D", directory)
                .redirectOutput(ProcessBuilder.Redirect.DISCARD)
                .start()
                .onExit()
                .join();
    }

    private ProcessBuilder program(String name, Object... arguments) {
        var line = new ArrayList<String>(
                ROOT ? List.of("setpriv", "--reuid", ACCOUNT, "--regid", ACCOUNT, "--clear-groups") : List.of());
        line.add(programs.resolve(name).toString());
        Arrays.stream(arguments).map(String::valueOf).forEach(line::add);
        var builder =
                new ProcessBuilder(line).directory(programs.toFile()).redirectError(ProcessBuilder.Redirect.INHERIT);
        builder.environment().keySet().removeIf(variable -> variable.startsWith("PG"));
        return builder;
    }

    private String output(ProcessBuilder program) throws IOException, InterruptedException {
        return SshTestbed.output(box, program);
    }
}
