package dev.glasskey.rig;

import dev.glasskey.data.DurableFiles;
import dev.glasskey.text.Id;
import java.nio.file.Path;
import java.util.List;

/** A PostgreSQL server of the test's own. */
public final class Postgres {
    private final Rig rig;
    private final Path programs;
    private final Path directory;
    private final int port = Rig.freePort();
    private Call server;

    public Postgres(Rig rig) {
        this.rig = rig;
        List<Path> versions = Call.unchecked(() -> DurableFiles.list(Path.of("/usr/lib/postgresql"), ""));
        programs = versions.get(versions.size() - 1).resolve("bin");
        directory = Unprivileged.directory(rig);
        rig.start(Unprivileged.line(List.of(
                        programs + "/initdb",
                        "-D",
                        directory.toString(),
                        "-U",
                        "glasskey",
                        "-A",
                        "trust",
                        "-E",
                        "UTF8",
                        "--no-locale",
                        "--no-sync")))
                .ok();
    }

    public String url() {
        return "jdbc:postgresql://127.0.0.1:" + port + "/postgres?user=glasskey";
    }

    /** Makes another, empty one on this server, and gives its URL. */
    public String newDatabase() {
        String name = "db_" + Id.random().value().replace('-', '_');
        query("create database " + name);
        return url().replace("/postgres?", "/" + name + "?");
    }

    public Postgres start() {
        server = rig.start(Unprivileged.line(List.of(
                        programs + "/postgres",
                        "-D",
                        directory.toString(),
                        "-h",
                        "127.0.0.1",
                        "-p",
                        String.valueOf(port),
                        "-k",
                        "")))
                .shows("ready to accept connections");
        rig.box.own(this::stop);
        return this;
    }

    public void stop() {
        if (server != null && server.process.isAlive()) {
            signal("CONT");
            rig.run("kill", "-INT", server.process.pid()).ok();
            server.status();
        }
    }

    /** With STOP the server hangs: its sockets stay open, and nothing answers. */
    public void signal(String name) {
        rig.run("kill", "-" + name, server.process.pid()).ok();
        server.process
                .descendants()
                .forEach(child -> rig.run("kill", "-" + name, child.pid()).status());
    }

    public String query(String sql) {
        return rig.run(
                        programs + "/psql",
                        "-XAt",
                        "-h",
                        "127.0.0.1",
                        "-p",
                        port,
                        "-U",
                        "glasskey",
                        "-d",
                        "postgres",
                        "-c",
                        sql)
                .ok()
                .strip();
    }
}
