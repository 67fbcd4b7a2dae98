package dev.glasskey.cli;

import dev.glasskey.backup.Backup;
import dev.glasskey.backup.Manifest;
import dev.glasskey.data.DataDirectory;
import dev.glasskey.store.Store;
import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "backup",
        description = {
            "Write a node's journal, recordings, imports, snapshot, outbox and database to one archive.",
            "The node may be running. The keys are left out: keep a copy of them apart."
        })
final class BackupCommand extends LocalCommand {
    @Parameters(paramLabel = "FILE", description = "The archive, a ZIP file that must not exist yet. Or - for stdout.")
    Path file;

    @Mixin
    DataOptions data;

    @Option(
            names = "--db",
            paramLabel = "JDBC-URL",
            description = "The node's PostgreSQL database. By default H2 in the data directory. Or GLASSKEY_DB.")
    @Nullable
    String url;

    @Option(names = "--no-db", description = "Leave the database out, as when another node's backup has it.")
    boolean noDatabase;

    @Option(
            names = "--with-keys",
            description =
                    "Put the private keys in, unencrypted. Whoever reads the archive can then log in to every target.")
    boolean withKeys;

    @Override
    void run(PrintWriter out) throws IOException {
        boolean piped = file.toString().equals("-");
        if (piped && terminal().isPresent()) {
            throw new Refusal(
                    Code.USAGE, "An archive is not written to a terminal.", "Name a file, or redirect the output.");
        }
        DataDirectory directory = data.directory();
        var backup = new Backup(directory, database(directory), withKeys, Clock.systemUTC());
        Manifest manifest = piped ? backup.writeTo(new FileOutputStream(FileDescriptor.out)) : backup.writeTo(file);
        PrintWriter report = piped ? err() : out;
        report.printf(
                "Backed up %d files of %d bytes, with%s a database.%n",
                manifest.files().size(), manifest.size(), manifest.hasDatabase() ? "" : "out");
        report.println(
                withKeys
                        ? "The archive holds the site's private keys. Guard it as you do them."
                        : "The keys in " + directory.keys()
                                + " are not in it, and a restore needs them. Keep a copy apart.");
    }

    private @Nullable Store database(DataDirectory directory) {
        if (!noDatabase && (url != null || Store.existsIn(directory.database()))) {
            return new Store(url, directory.database());
        } else if (!noDatabase && Files.exists(directory.snapshot().resolve("grants.json"))) {
            throw new Refusal(
                    Code.USAGE,
                    "This node has used a database, and there is none in " + directory.database() + ".",
                    "Name it with --db, or give --no-db.");
        }
        return null;
    }
}
