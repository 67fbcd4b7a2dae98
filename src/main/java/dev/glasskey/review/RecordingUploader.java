package dev.glasskey.review;

import dev.glasskey.journal.Entry;
import dev.glasskey.journal.Field;
import dev.glasskey.journal.Journals;
import dev.glasskey.journal.Kind;
import dev.glasskey.recording.Recordings;
import dev.glasskey.text.Id;
import dev.glasskey.text.Sizes;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;

/** Sends one journal's recordings to the depot as they grow, so that a node which dies takes only its last moment with it. */
final class RecordingUploader {
    private static final int PART = 512 * Sizes.KIB;

    private final Depot depot;
    private final String journal;
    private final Recordings recordings;

    /** How much the depot has of each open recording, or empty where it has to be asked. */
    private final Map<Id, OptionalLong> open = new HashMap<>();

    RecordingUploader(Depot depot, Journals.Source source) {
        this.depot = depot;
        this.journal = source.id();
        this.recordings = new Recordings(source.directory().resolveSibling("recordings"));
    }

    /** Call it before the head passes the record, so that whoever reads of a session's end has all of its recording. */
    void take(Entry entry) throws IOException {
        if (entry.is(Kind.SESSION_STARTED)) {
            open.putIfAbsent(Id.parse(entry.text(Field.SESSION)), OptionalLong.empty());
        } else if (entry.is(Kind.SESSION_ENDED)) {
            Id session = Id.parse(entry.text(Field.SESSION));
            send(session);
            open.remove(session);
        } else if (entry.is(Kind.RECORDING_REMOVED)) {
            depot.remove(Id.parse(entry.text(Field.SESSION)));
        }
    }

    void sendOpen() throws IOException {
        for (Id session : List.copyOf(open.keySet())) {
            send(session);
        }
    }

    void forget() {
        open.replaceAll((session, size) -> OptionalLong.empty());
    }

    private void send(Id session) throws IOException {
        Optional<Path> file = recordings.fileOf(session);
        if (file.isEmpty()) {
            return;
        }
        try (FileChannel channel = FileChannel.open(file.get())) {
            long sent = open.getOrDefault(session, OptionalLong.empty()).orElseGet(() -> depot.sizeOf(session));
            for (long size = channel.size(); sent < size; ) {
                var part = ByteBuffer.allocate((int) Math.min(PART, size - sent));
                if (channel.read(part, sent) <= 0) {
                    break;
                }
                depot.add(journal, session, sent, Arrays.copyOf(part.array(), part.position()));
                sent += part.position();
            }
            open.put(session, OptionalLong.of(sent));
        } catch (NoSuchFileException sealedMeanwhile) {
            send(session);
        }
    }
}
