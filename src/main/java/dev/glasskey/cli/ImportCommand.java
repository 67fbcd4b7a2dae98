package dev.glasskey.cli;

import dev.glasskey.credential.Signer;
import dev.glasskey.data.DataDirectory;
import dev.glasskey.journal.Alerts;
import dev.glasskey.journal.Journal;
import dev.glasskey.journal.Segments;
import dev.glasskey.review.Imports;
import dev.glasskey.review.Verification;
import java.io.Closeable;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.time.Clock;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(
        name = "import",
        description = {
            "Verify a stopped standby's journal and recordings, and take them in.",
            "The node may be running. Importing the same standby again adds what is new."
        })
final class ImportCommand extends LocalCommand {
    @Parameters(paramLabel = "DIR", description = "The standby's data directory, or a copy of it.")
    Path from;

    @Mixin
    DataOptions data;

    @Override
    void run(PrintWriter out) throws IOException {
        DataDirectory directory = data.directory();
        var imports = new Imports(directory);
        Verification.Result result = imports.take(from);
        if (Segments.identity(directory.journal()).isEmpty()) {
            // A node notes its imports itself. Where none has ever run, this begins its journal.
            Clock clock = Clock.systemUTC();
            var alerts = new Alerts(System.err, clock);
            Closeable lock = directory.lock();
            try (lock;
                    var journal = new Journal(
                            directory.journal(), Signer.forJournal(directory.keys()), clock, alerts, writable -> {})) {
                imports.note(journal);
            }
        }
        out.println("Taken in.");
        VerifyCommand.print(result, out);
    }
}
