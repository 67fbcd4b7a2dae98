package dev.glasskey.cli;

import dev.glasskey.backup.Restore;
import dev.glasskey.data.DataDirectory;
import dev.glasskey.journal.Alerts;
import dev.glasskey.text.Code;
import dev.glasskey.text.Durations;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Visible;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.time.Clock;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "restore",
        description = {
            "Check a backup, and make a data directory from it. If it fails, nothing is left behind.",
            "The backup's journal is taken in as an import, and a new one begins."
        })
final class RestoreCommand extends LocalCommand {
    @Parameters(paramLabel = "FILE", description = "An archive that `glasskey backup` wrote.")
    Path file;

    @Mixin
    DataOptions data;

    @Option(
            names = "--db",
            paramLabel = "JDBC-URL",
            description = "An empty PostgreSQL database to load. By default H2 in the data directory. Or GLASSKEY_DB.")
    @Nullable
    String url;

    @Option(names = "--keep-db", description = "The database that --db names has survived: leave it as it is.")
    boolean keepDatabase;

    @Option(
            names = "--keep-grants",
            description =
                    "Keep the backup's grants and requests live, though some may have been ended since. By default they are all ended.")
    boolean keepGrants;

    @Override
    void run(PrintWriter out) throws IOException {
        if (keepDatabase && url == null) {
            throw new Refusal(Code.USAGE, "--keep-db needs --db.", "");
        }
        Clock clock = Clock.systemUTC();
        Restore.Result result = new Restore(
                        data.directory(), url, keepDatabase, keepGrants, new Alerts(System.err, clock), clock)
                .from(file);
        String made = Durations.moment(result.manifest().made(), clock.instant());
        out.println("Restored the backup of " + made + " to " + data.data + ".");
        result.verified().ifPresent(verified -> VerifyCommand.print(verified, out));
        out.println("A new journal has begun. The old one's name is "
                + DataDirectory.importName(result.manifest().journal()) + ".");
        if (keepDatabase) {
            out.println("The database was left as it is. Journals that the node will copy from there: "
                    + result.shared() + ".");
        } else {
            result.loaded()
                    .ifPresentOrElse(
                            loaded -> MoveCommand.print(loaded, url == null ? "H2" : "PostgreSQL", out),
                            () -> out.println("It has no database."));
            out.println(
                    keepGrants
                            ? "Its grants count again. Revoke those that were revoked after it."
                            : "Grants and requests that were live in it, and are now ended: " + result.ended() + ".");
            out.println("Before you let people in, make again each lock that was placed after it.");
        }
        result.cautions().forEach(caution -> err().println("warning: " + Visible.of(caution)));
    }
}
