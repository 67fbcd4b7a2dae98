package dev.glasskey.review;

import dev.glasskey.credential.Verifier;
import dev.glasskey.data.DataDirectory;
import dev.glasskey.journal.ChainCheck;
import dev.glasskey.journal.Entry;
import dev.glasskey.journal.Field;
import dev.glasskey.journal.Kind;
import dev.glasskey.journal.Lookup;
import dev.glasskey.journal.Segments;
import dev.glasskey.recording.RecordingCheck;
import dev.glasskey.recording.Recordings;
import dev.glasskey.text.Refusal;
import java.io.IOException;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.Predicate;

/**
 * Checks a data directory's journal and recordings, those that it has taken in, and its copies of other nodes'. It refuses
 * at the first fault.
 */
public final class Verification {
    private Verification() {}

    /** {@code open} counts the recordings of sessions that had not ended, which have no digest yet. */
    public record Result(ChainCheck.Result chain, long recordings, long open, int imports, int peers) {}

    /** Checks one journal with its recordings. The checkpoints are text that holds JWSs, by where it came from. */
    public static Result ofOne(
            DataDirectory data,
            Verifier verifier,
            Map<String, String> checkpoints,
            Consumer<Entry> each,
            List<Entry> removals)
            throws IOException {
        return ofOne(data, verifier, checkpoints, each, removals, session -> true);
    }

    private static Result ofOne(
            DataDirectory data,
            Verifier verifier,
            Map<String, String> checkpoints,
            Consumer<Entry> each,
            List<Entry> removals,
            Predicate<String> sessions)
            throws IOException {
        var recordings = new RecordingCheck(new Recordings(data.recordings()));
        var chain = new ChainCheck(data.journal(), verifier);
        checkpoints.forEach(chain::reaching);
        ChainCheck.Result result = chain.run(recordings.andThen(each));
        removals.forEach(recordings);
        return new Result(result, recordings.finish(sessions), recordings.unsealed(), 0, 0);
    }

    public static Result ofAll(DataDirectory data, Map<String, String> checkpoints) throws IOException {
        return ofAll(data, checkpoints, entry -> {}, session -> true);
    }

    /** Hands on each good record, one journal after another. */
    public static Result ofAll(DataDirectory data, Map<String, String> checkpoints, Consumer<Entry> reader)
            throws IOException {
        return ofAll(data, checkpoints, reader, session -> true);
    }

    /** Hands on each good record, and reads the recordings of the wanted sessions only. */
    static Result ofAll(
            DataDirectory data, Map<String, String> checkpoints, Consumer<Entry> reader, Predicate<String> sessions)
            throws IOException {
        if (Segments.identity(data.journal()).isEmpty() && !Files.exists(data.keys())) {
            throw Segments.missing(data.journal());
        }
        Verifier verifier = Verifier.forJournal(data.keys());
        var promised = new TreeMap<String, Map<String, String>>();
        var removals = new ArrayList<Entry>();
        data.withImports().stream()
                .skip(1)
                .forEach(imported -> promised.put(String.valueOf(imported.root().getFileName()), Map.of()));
        // A restored journal is an import, and has the removals from the imports that it had itself. The node that
        // leads removes the recordings of those that are gone.
        data.withPeers().stream()
                .skip(1)
                .forEach(other -> Lookup.each(other.journal(), Set.of(Kind.RECORDING_REMOVED), removals::add));
        Result own = ofOne(
                data,
                verifier,
                checkpoints,
                entry -> {
                    reader.accept(entry);
                    if (entry.is(Kind.JOURNAL_IMPORTED)) {
                        promised.put(
                                entry.text(Field.DIRECTORY),
                                Map.of("record " + entry.link().seq(), entry.text(Field.JWS)));
                    } else if (entry.is(Kind.RECORDING_REMOVED)) {
                        removals.add(entry);
                    }
                },
                List.of(),
                sessions);
        for (var each : promised.entrySet()) {
            try {
                ofOne(
                        data.imported(each.getKey()),
                        verifier.vouchedFor(each.getValue()::containsValue),
                        each.getValue(),
                        reader,
                        removals,
                        sessions);
            } catch (Refusal refusal) {
                throw new Refusal(refusal.code(), "In imported/" + each.getKey() + ": " + refusal.why(), "");
            }
        }
        List<DataDirectory> peers = data.peers();
        for (DataDirectory peer : peers) {
            try {
                ofOne(peer, verifier, Map.of(), reader, removals, sessions);
            } catch (Refusal refusal) {
                throw new Refusal(refusal.code(), "In peers/" + peer.root().getFileName() + ": " + refusal.why(), "");
            }
        }
        return new Result(own.chain(), own.recordings(), own.open(), promised.size(), peers.size());
    }
}
