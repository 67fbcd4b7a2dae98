package dev.glasskey.review;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.annotation.JsonProperty;
import dev.glasskey.credential.Verifier;
import dev.glasskey.data.DataDirectory;
import dev.glasskey.data.DurableFiles;
import dev.glasskey.journal.Event;
import dev.glasskey.journal.Field;
import dev.glasskey.journal.Journal;
import dev.glasskey.journal.Kind;
import dev.glasskey.journal.Segments;
import dev.glasskey.lock.LockFiles;
import dev.glasskey.text.Code;
import dev.glasskey.text.Id;
import dev.glasskey.text.Json;
import dev.glasskey.text.Refusal;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/** Takes in a standby's journal and recordings. They stay whole, as a journal of their own under {@code imported/}. */
public final class Imports {

    private final DataDirectory data;

    private record Stored(@JsonProperty("heads") Map<String, String> heads) {}

    public Imports(DataDirectory data) {
        this.data = data;
    }

    /** A later import of the same standby replaces the earlier one, if it holds all that the earlier one did. */
    public Verification.Result take(Path from) throws IOException {
        var source = new DataDirectory(from);
        String id = Segments.identity(source.journal()).orElseThrow(() -> Segments.missing(source.journal()));
        if (Segments.identity(data.journal()).equals(Optional.of(id))) {
            throw new Refusal(Code.USAGE, from + " holds this node's own journal.", "Name a standby's data directory.");
        }
        Verifier verifier = Verifier.forJournal(data.keys());
        DataDirectory place = data.imported(DataDirectory.importName(id));
        // The copy is what is checked, so that nothing can change between the check and the taking in.
        DataDirectory copy = data.imported("." + Id.random());
        try {
            DurableFiles.copyFiles(source.journal(), copy.journal());
            DurableFiles.copyFiles(source.recordings(), copy.recordings());
            Path earlier = Segments.head(place.journal());
            Map<String, String> held = Files.exists(earlier)
                    ? Map.of("the earlier import", Files.readString(earlier).strip())
                    : Map.of();
            requireLiveKey(Segments.head(copy.journal()), verifier);
            Verification.Result result =
                    Verification.ofOne(copy, verifier.vouchedFor(held::containsValue), held, entry -> {}, List.of());
            Path old = copy.root().resolveSibling("." + Id.random());
            if (Files.exists(place.root())) {
                Files.move(place.root(), old, StandardCopyOption.ATOMIC_MOVE);
            }
            Files.move(copy.root(), place.root(), StandardCopyOption.ATOMIC_MOVE);
            DurableFiles.syncName(place.root());
            DurableFiles.deleteTree(old);
            new LockFiles(data.locks()).copyFrom(new LockFiles(source.locks()));
            return result;
        } catch (Refusal refusal) {
            throw new Refusal(
                    refusal.code(),
                    refusal.why(),
                    "Nothing was taken in. The standby must be stopped, and must have had this site's keys.");
        } finally {
            DurableFiles.deleteTree(copy.root());
        }
    }

    /** An import lifts locks and enrols devices, so a retired key has no say in it, whatever date it gives. */
    private static void requireLiveKey(Path head, Verifier verifier) throws IOException {
        Optional<String> retired = Files.exists(head)
                ? verifier.retirementOf(new String(Files.readAllBytes(head), UTF_8))
                : Optional.empty();
        if (retired.isPresent()) {
            throw new Refusal(
                    Code.BAD_DATA,
                    "The journal was last signed before a rotation. " + retired.get()
                            + " If you trust it, run `glasskey standby --trial` on it with today's keys, which signs it afresh.",
                    "");
        }
    }

    /** Puts each new import on the node's own record, so that its removal would show. */
    public void note(Journal journal) throws IOException {
        Path file = data.snapshot().resolve("imports.json");
        var heads = new TreeMap<String, String>();
        for (DataDirectory imported : data.withImports()) {
            if (!imported.equals(data) && Files.exists(Segments.head(imported.journal()))) {
                heads.put(
                        String.valueOf(imported.root().getFileName()),
                        Files.readString(Segments.head(imported.journal())).strip());
            }
        }
        Map<String, String> noted = heads.isEmpty() || !Files.exists(file)
                ? Map.of()
                : Json.read(Files.readAllBytes(file), Stored.class).heads();
        if (!noted.entrySet().containsAll(heads.entrySet())) {
            heads.forEach((name, head) -> {
                if (!head.equals(noted.get(name))) {
                    journal.record(new Event(Kind.JOURNAL_IMPORTED)
                            .with(Field.DIRECTORY, name)
                            .with(Field.JWS, head));
                }
            });
            DurableFiles.replace(file, Json.write(new Stored(heads)).getBytes(UTF_8));
        }
    }
}
