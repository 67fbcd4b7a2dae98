package dev.glasskey.backup;

import dev.glasskey.credential.SiteKeys;
import dev.glasskey.credential.Verifier;
import dev.glasskey.data.DataDirectory;
import dev.glasskey.data.DurableFiles;
import dev.glasskey.journal.Alerts;
import dev.glasskey.review.Verification;
import dev.glasskey.store.Aftermath;
import dev.glasskey.store.Load;
import dev.glasskey.store.Store;
import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Makes a data directory from a backup, whole or not at all.
 *
 * @param url a PostgreSQL database, or null for H2
 * @param keepDatabase whether that database has survived, and is left as it is
 * @param keepGrants whether the memberships of the backup's database stay live
 */
public record Restore(
        DataDirectory data,
        @Nullable String url,
        boolean keepDatabase,
        boolean keepGrants,
        Alerts alerts,
        Clock clock) {
    /** {@code shared} counts the journals that are left to the database, and {@code ended} the memberships that were live. */
    public record Result(
            Manifest manifest,
            Optional<Verification.Result> verified,
            Optional<Load.Result> loaded,
            int shared,
            int ended,
            List<String> cautions) {}

    public Result from(Path file) throws IOException {
        // The path of H2 is checked as a node will check it.
        requireFit(new Store(url, data.database()));
        try (var archive = new BackupReader(file);
                var destination = new RestoreDirectory(data)) {
            var cautions = new ArrayList<String>();
            var draft = new DataDirectory(destination.draft(), findKeys(archive, destination.draft(), cautions));
            archive.verify(Verifier.forJournal(draft.keys())).ifPresent(cautions::add);
            archive.unpack(
                    name -> !name.startsWith(Manifest.KEYS) && !(keepDatabase && name.equals(Manifest.DATABASE)),
                    draft.root());
            Optional<Verification.Result> verified = Optional.empty();
            try {
                verified = Optional.of(Verification.ofAll(draft, Map.of()));
            } catch (Refusal refusal) {
                // A damaged record is evidence, and its backup must not be lost over that.
                cautions.add("The record did not verify when it was backed up. " + refusal.why());
            }
            return finish(archive, draft, destination, verified, cautions);
        }
    }

    private void requireFit(Store database) throws IOException {
        if (url != null && database.isEmpty() == keepDatabase) {
            throw keepDatabase
                    ? new Refusal(
                            Code.BAD_DATA,
                            "The database is empty, so there is nothing to keep.",
                            "Leave out --keep-db to load the backup's.")
                    : new Refusal(
                            Code.IN_USE,
                            "The database already has tables, and nothing was changed.",
                            "If it is this site's and has survived, give --keep-db. Otherwise name an empty one.");
        }
    }

    /** Keys that are at hand come first: the archive's may have been retired since. */
    private Path findKeys(BackupReader archive, Path draft, List<String> cautions) throws IOException {
        if (archive.manifest().hasKeys()
                && data.equals(new DataDirectory(data.root()))
                && DurableFiles.list(data.keys(), "").isEmpty()) {
            archive.unpack(name -> name.startsWith(Manifest.KEYS), draft);
            cautions.add(
                    "The keys came from the archive. They vouch for it only as far as you trust where it was kept, and know of no later rotation.");
            return new DataDirectory(draft).keys();
        } else if (!SiteKeys.canSign(data.keys())) {
            throw new Refusal(
                    Code.BAD_DATA,
                    "The site's keys are not in " + data.keys()
                            + ", and a node is of no use without them. Nothing was restored.",
                    archive.manifest().hasKeys()
                            ? "Leave out --keys to take those in the archive."
                            : "The archive has none. Name their directory with --keys, or copy them there.");
        }
        return data.keys();
    }

    private Result finish(
            BackupReader archive,
            DataDirectory draft,
            RestoreDirectory destination,
            Optional<Verification.Result> verified,
            List<String> cautions)
            throws IOException {
        var succession = new RestoreFixups(draft, clock);
        Path dump = draft.root().resolve(Manifest.DATABASE);
        try (var database = new Store(url, draft.database())) {
            succession.forgetGrants();
            int shared = succession.closeJournals(keepDatabase ? database : null);
            if (url == null) {
                DurableFiles.directory(draft.database());
                Files.deleteIfExists(draft.company());
            }
            Optional<Load.Result> loaded = Files.exists(dump) ? Optional.of(Load.of(dump, database)) : Optional.empty();
            try {
                List<Aftermath.Ended> ended =
                        loaded.isEmpty() || keepGrants ? List.of() : Aftermath.endMemberships(database);
                database.close();
                Files.deleteIfExists(dump);
                succession.beginJournal(archive.manifest(), archive.digest(), ended, alerts);
                destination.fill();
                return new Result(archive.manifest(), verified, loaded, shared, ended.size(), cautions);
            } catch (IOException | RuntimeException e) {
                if (url != null && loaded.isPresent()) {
                    database.dropAll();
                }
                throw e;
            }
        }
    }
}
