package dev.glasskey.review;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.glasskey.credential.Signer;
import dev.glasskey.data.DataDirectory;
import dev.glasskey.data.DurableFiles;
import dev.glasskey.journal.Alerts;
import dev.glasskey.journal.Copy;
import dev.glasskey.journal.Entry;
import dev.glasskey.journal.Field;
import dev.glasskey.journal.Journals;
import dev.glasskey.journal.Kind;
import dev.glasskey.recording.Recordings;
import dev.glasskey.text.Code;
import dev.glasskey.text.Id;
import dev.glasskey.text.Json;
import dev.glasskey.text.Refusal;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.stream.Collectors;

/** Copies the other nodes' journals and recordings from the database to {@code peers/}, where all that reads the record finds them. */
public final class Mirror {
    private static final int LINES = 5000;
    private static final int PARTS = 32;

    /** A damaged journal is not read again from its last good record twice a second. */
    private static final Duration REST = Duration.ofSeconds(30);

    private final Journals journals;
    private final Depot depot;
    private final Signer signer;
    private final Clock clock;
    private final Alerts alerts;
    private final Map<String, Copy> copies = new HashMap<>();
    /** The version of the keys under which each copy was last looked at. */
    private final Map<String, Integer> renewed = new HashMap<>();

    private final Map<String, Fault> faults = new ConcurrentSkipListMap<>();
    private volatile boolean current;

    /** @param keys which key signed the head, and which keys this node had: with others, it may pass at once */
    private record Fault(String why, long at, List<Object> keys) {}

    public Mirror(Journals journals, Depot depot, Signer signer, Alerts alerts, Clock clock) {
        this.journals = journals;
        this.depot = depot;
        this.signer = signer;
        this.clock = clock;
        this.alerts = alerts;
    }

    /** Whether the last round reached the end of every journal, and none with a long way to go has begun. */
    public boolean isCurrent() {
        return current;
    }

    /** Why some journal is not being copied. */
    public Optional<String> trouble() {
        return faults.values().stream().map(Fault::why).findFirst();
    }

    public synchronized void follow() {
        try {
            Set<String> kept = journals.kept().stream().map(Journals.Source::id).collect(Collectors.toSet());
            List<Depot.Head> heads = depot.heads();
            faults.keySet().retainAll(heads.stream().map(Depot.Head::journal).toList());
            for (Depot.Head head : heads) {
                Fault fault = faults.get(head.journal());
                if (!kept.contains(head.journal())
                        && head.journal().matches("[0-9a-f]{64}")
                        && (fault == null
                                || !fault.keys().equals(keysFor(head))
                                || System.nanoTime() - fault.at() > REST.toNanos())) {
                    follow(head);
                }
            }
            current = true;
        } catch (IOException | Refusal away) {
            // The database's and the disk's troubles are already alerted.
            current = false;
        }
    }

    private List<Object> keysFor(Depot.Head head) {
        return List.of(head.jws().replaceFirst("(?s)\\..*", ""), signer.ring().version());
    }

    private void follow(Depot.Head head) {
        List<Object> keys = keysFor(head);
        DataDirectory place = journals.data().peer(head.journal());
        try {
            Copy copy = copies.remove(head.journal());
            copy = copy == null ? new Copy(place.journal(), signer.verifier()) : copy;
            // After the head was read, so that every recording that it covers is whole.
            fetchRecordings(head.journal(), place);
            if (copy.signed() < head.seq()) {
                fetchRecords(head, copy, new Recordings(place.recordings()));
            }
            renew(head.journal(), copy);
            copies.put(head.journal(), copy);
            faults.remove(head.journal());
        } catch (IOException | Refusal e) {
            if (Refusal.of(e).code() == Code.DATABASE_UNAVAILABLE) {
                throw Refusal.of(e);
            }
            String why = "The journal of another node cannot be copied to " + place.root() + ". "
                    + Refusal.of(e).why();
            if (faults.put(head.journal(), new Fault(why, System.nanoTime(), keys)) == null) {
                alerts.raise(why);
            }
        }
    }

    /** Once for each step of a rotation, so that nodes which are a step apart do not take turns at it. */
    private void renew(String journal, Copy copy) throws IOException {
        int version = signer.ring().version();
        if (!Objects.equals(renewed.get(journal), version)) {
            Optional<String> head = copy.signedAfresh(signer, clock.instant());
            if (head.isPresent()) {
                depot.put(new Depot.Head(journal, copy.signed(), head.get()));
                copy.accept(head.get());
            }
            renewed.put(journal, version);
        }
    }

    private void fetchRecords(Depot.Head head, Copy copy, Recordings recordings) throws IOException {
        record SealedRecording(Id session, Instant time) {}
        var sealed = new ArrayList<SealedRecording>();
        var removed = new ArrayList<Id>();
        while (copy.last() < head.seq()) {
            current &= head.seq() - copy.last() <= LINES;
            List<String> lines = depot.lines(head.journal(), copy.last(), Math.min(head.seq(), copy.last() + LINES));
            if (lines.isEmpty()) {
                throw new Refusal(Code.BAD_DATA, "Record " + (copy.last() + 1) + " is missing.", "");
            }
            for (Entry entry : copy.append(lines)) {
                if (entry.is(Kind.SESSION_ENDED) && entry.has(Field.RECORDING_SHA256)) {
                    sealed.add(new SealedRecording(Id.parse(entry.text(Field.SESSION)), entry.time()));
                } else if (entry.is(Kind.RECORDING_REMOVED)) {
                    removed.add(Id.parse(entry.text(Field.SESSION)));
                }
            }
        }
        copy.requireSignedBy(head.jws());
        for (SealedRecording each : sealed) {
            recordings.sealCopy(each.session(), each.time());
        }
        for (DataDirectory peer : journals.data().peers()) {
            for (Id session : removed) {
                new Recordings(peer.recordings()).removeCopy(session);
            }
        }
        copy.accept(head.jws());
    }

    private void fetchRecordings(String journal, DataDirectory place) throws IOException {
        Path reached = place.root().resolve("parts");
        long serial = Files.exists(reached) ? Json.read(Files.readAllBytes(reached), Long.class) : 0;
        var recordings = new Recordings(place.recordings());
        List<Depot.Part> parts;
        do {
            parts = depot.parts(journal, serial, PARTS);
            for (Depot.Part part : parts) {
                recordings.copyPart(part.session(), part.place(), part.bytes());
                serial = part.serial();
            }
            if (!parts.isEmpty()) {
                DurableFiles.replace(reached, Json.write(serial).getBytes(UTF_8));
            }
        } while (parts.size() == PARTS);
    }
}
