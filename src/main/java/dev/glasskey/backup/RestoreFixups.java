package dev.glasskey.backup;

import dev.glasskey.approval.RequestKind;
import dev.glasskey.credential.Signer;
import dev.glasskey.data.DataDirectory;
import dev.glasskey.data.DurableFiles;
import dev.glasskey.data.Marks;
import dev.glasskey.journal.Alerts;
import dev.glasskey.journal.Event;
import dev.glasskey.journal.Field;
import dev.glasskey.journal.Journal;
import dev.glasskey.journal.Kind;
import dev.glasskey.journal.Lookup;
import dev.glasskey.journal.Segments;
import dev.glasskey.review.Imports;
import dev.glasskey.store.Aftermath;
import dev.glasskey.store.Store;
import dev.glasskey.text.Code;
import dev.glasskey.text.Id;
import dev.glasskey.text.Refusal;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Clock;
import java.time.Instant;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * Makes an unpacked backup fit to run on. The node that it came from went on after it, so its journals are closed for good
 * and taken in as imports: writing on in one would make a second history under the same numbers.
 */
final class RestoreFixups {
    private static final String CAUSE = "Restored from a backup, which cannot tell what was ended after it.";

    private final DataDirectory data;
    private final Clock clock;

    RestoreFixups(DataDirectory data, Clock clock) {
        this.data = data;
        this.clock = clock;
    }

    /** The copy of the grants on disk would count until the database answers, so only its revocations are kept. */
    void forgetGrants() throws IOException {
        var ended = new Marks(data.snapshot().resolve("ended"));
        Instant now = clock.instant();
        Lookup.each(data.journal(), Set.of(Kind.GRANT_REVOKED), revoked -> {
            if (revoked.moment(Field.EXPIRES).isAfter(now) && !ended.add(Id.parse(revoked.text(Field.REQUEST)))) {
                throw new Refusal(Code.BAD_DATA, "The revocations cannot be written to " + data.snapshot() + ".", "");
            }
        });
        Files.deleteIfExists(data.snapshot().resolve("grants.json"));
        Files.deleteIfExists(data.snapshot().resolve("grants.log"));
    }

    /**
     * Gives the number of journals that were left out because the surviving database has all of each, and perhaps more. The
     * node copies those from there, as it does another node's.
     */
    int closeJournals(@Nullable Store surviving) throws IOException {
        int shared = 0;
        for (DataDirectory each : data.withImports()) {
            Optional<String> identity = Segments.identity(each.journal());
            if (identity.isEmpty()) {
                continue;
            }
            DataDirectory place = data.imported(DataDirectory.importName(identity.get()));
            if (!each.equals(place)) {
                move(each.journal(), place.journal());
                move(each.recordings(), place.recordings());
                if (!each.equals(data)) {
                    DurableFiles.deleteTree(each.root());
                }
            }
            if (surviving != null
                    && Aftermath.shares(
                            surviving,
                            identity.get(),
                            Segments.last(place.journal()).orElseThrow())) {
                DurableFiles.deleteTree(place.root());
                shared++;
            }
        }
        Files.deleteIfExists(data.snapshot().resolve("imports.json"));
        return shared;
    }

    void beginJournal(Manifest manifest, String digest, List<Aftermath.Ended> ended, Alerts alerts) throws IOException {
        try (var journal = new Journal(data.journal(), Signer.forJournal(data.keys()), clock, alerts, writable -> {})) {
            // The random id sets this journal apart from another that is restored from the same backup.
            journal.record(new Event(Kind.JOURNAL_RESTORED)
                    .with(Field.RUN, Id.random())
                    .with(Field.JOURNAL, manifest.journal())
                    .with(Field.MADE, manifest.made())
                    .with(Field.MANIFEST_SHA256, digest));
            new Imports(data).note(journal);
            List<CompletableFuture<Boolean>> written = ended.stream()
                    .map(membership -> journal.append(new Event(
                                    membership.granted() ? Kind.GRANT_REVOKED : Kind.REQUEST_WITHDRAWN)
                            .with(Field.REQUEST, new Id(membership.id()))
                            .with(Field.REQUEST_KIND, membership.granted() ? null : RequestKind.MEMBERSHIP.toString())
                            .with(Field.REQUESTER, membership.requester())
                            .with(Field.GROUP, membership.group())
                            .with(Field.CAUSE, CAUSE)))
                    .toList();
            written.forEach(CompletableFuture::join);
        }
    }

    private static void move(Path from, Path to) throws IOException {
        if (Files.exists(from)) {
            DurableFiles.directory(Objects.requireNonNull(to.getParent()));
            DurableFiles.syncName(Files.move(from, to, StandardCopyOption.ATOMIC_MOVE));
        }
    }
}
