package dev.glasskey.recording;

import dev.glasskey.journal.Entry;
import dev.glasskey.journal.Field;
import dev.glasskey.journal.Kind;
import dev.glasskey.text.Code;
import dev.glasskey.text.Id;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Sha256;
import java.io.IOException;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.function.Predicate;

/** Holds the recordings against what the journal says of them. Feed it every record, then call {@link #finish}. */
public final class RecordingCheck implements Consumer<Entry> {
    private final Recordings recordings;
    private final Set<String> unclaimed;
    private final Map<String, Claim> claims = new LinkedHashMap<>();

    /** Without a digest, the session has not ended. */
    private record Claim(long seq, String digest) {}

    /** Make it before the journal is read: what a running node seals later is then no surprise. */
    public RecordingCheck(Recordings recordings) throws IOException {
        this.recordings = recordings;
        this.unclaimed = new TreeSet<>(recordings.sealed());
    }

    @Override
    public void accept(Entry entry) {
        String session = entry.text(Field.SESSION);
        if (entry.is(Kind.SESSION_STARTED) && !entry.text(Field.RECORDED).equals("false")) {
            claims.put(session, new Claim(entry.link().seq(), ""));
        } else if (entry.is(Kind.SESSION_ENDED)
                && !entry.text(Field.RECORDING_SHA256).isEmpty()) {
            // The first digest stands: a file that is put back as open must not earn a new one.
            claims.merge(
                    session,
                    new Claim(entry.link().seq(), entry.text(Field.RECORDING_SHA256)),
                    (first, second) -> first.digest().isEmpty() ? second : first);
            unclaimed.remove(session);
        } else if (entry.is(Kind.RECORDING_REMOVED)) {
            claims.remove(session);
        }
    }

    /** How many sessions have begun and not ended. */
    public long unsealed() {
        return claims.values().stream()
                .filter(claim -> claim.digest().isEmpty())
                .count();
    }

    /** Reads the recordings of the wanted sessions, and returns how many match their digests. */
    public long finish(Predicate<String> wanted) throws IOException {
        long matched = 0;
        for (var each : claims.entrySet().stream()
                .filter(claim -> wanted.test(claim.getKey()))
                .toList()) {
            Claim claim = each.getValue();
            String subject = "Record " + claim.seq() + " names the recording " + each.getKey();
            Path file = recordings
                    .fileOf(Id.parse(each.getKey()))
                    .orElseThrow(() -> new Refusal(Code.BAD_DATA, subject + ", which is missing.", ""));
            if (!claim.digest().isEmpty()) {
                if (!Sha256.of(file).equals(claim.digest())) {
                    throw new Refusal(
                            Code.BAD_DATA, subject + ", which was changed: it does not match its digest.", "");
                }
                matched++;
            }
        }
        if (!unclaimed.isEmpty()) {
            throw new Refusal(
                    Code.BAD_DATA,
                    "The recording " + unclaimed.iterator().next()
                            + " is sealed, but the record that sealed it is missing.",
                    "");
        }
        return matched;
    }
}
