package dev.glasskey.review;

import dev.glasskey.credential.Signer;
import dev.glasskey.journal.Copy;
import dev.glasskey.journal.Cursor;
import dev.glasskey.journal.Entry;
import dev.glasskey.journal.Journals;
import dev.glasskey.journal.Link;
import java.io.IOException;
import java.time.Clock;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Copies the journals to the database. After any failure it asks the database where it had got to, so nothing is lost or doubled. */
public final class Shipper {
    private static final int BATCH = 2000;

    private final Journals journals;
    private final Archive archive;
    private final @Nullable Sharing sharing;
    private final Map<String, Progress> shipped = new HashMap<>();
    private final Map<String, RecordingUploader> uploaders = new HashMap<>();
    private int keyVersion;

    /** For a database that other nodes may read: recordings go too, and a signature of how far the records have got. */
    public record Sharing(Depot depot, Signer signer, Clock clock) {}

    /** The cursor is behind {@code stored} where the database has records but not yet their recordings. */
    private record Progress(Cursor cursor, long stored) {}

    public Shipper(Journals journals, Archive archive, @Nullable Sharing sharing) {
        this.journals = journals;
        this.archive = archive;
        this.sharing = sharing;
    }

    /** Call it when the database has been away: it may come back with less than it had. */
    public synchronized void forget() {
        shipped.clear();
    }

    public synchronized void ship() throws IOException {
        if (sharing != null && sharing.signer().ring().version() != keyVersion) {
            keyVersion = sharing.signer().ring().version();
            forget();
        }
        for (Journals.Source source : journals.kept()) {
            Progress place = Optional.ofNullable(shipped.remove(source.id())).orElseGet(() -> resume(source));
            Cursor cursor = place.cursor();
            var batch = new ArrayList<Entry>();
            do {
                batch.clear();
                cursor = cursor.follow(source.directory(), Math.min(source.last(), cursor.seq() + BATCH), batch::add);
                send(source, batch, place.stored());
            } while (batch.size() == BATCH);
            shipped.put(source.id(), new Progress(cursor, place.stored()));
        }
    }

    private Progress resume(Journals.Source source) {
        long stored = archive.last(source.id());
        if (sharing == null) {
            return new Progress(Cursor.after(stored), stored);
        }
        uploaderOf(source, sharing).forget();
        long signed = sharing.depot().heads().stream()
                .filter(head -> head.journal().equals(source.id()))
                .mapToLong(Depot.Head::seq)
                .findFirst()
                .orElse(0);
        // The signed record is read again, so that its head is signed with the key of today.
        return new Progress(Cursor.after(Math.min(stored, Math.max(0, signed - 1))), stored);
    }

    private void send(Journals.Source source, List<Entry> batch, long stored) throws IOException {
        List<Entry> fresh =
                batch.stream().filter(entry -> entry.link().seq() > stored).toList();
        if (!fresh.isEmpty()) {
            archive.append(source.id(), fresh);
        }
        if (sharing != null) {
            RecordingUploader recordings = uploaderOf(source, sharing);
            for (Entry entry : batch) {
                recordings.take(entry);
            }
            recordings.sendOpen();
            if (!batch.isEmpty()) {
                Link last = batch.get(batch.size() - 1).link();
                sharing.depot()
                        .put(new Depot.Head(
                                source.id(),
                                last.seq(),
                                Copy.headAt(
                                        last, sharing.signer(), sharing.clock().instant())));
            }
        }
    }

    private RecordingUploader uploaderOf(Journals.Source source, Sharing with) {
        return uploaders.computeIfAbsent(source.id(), id -> new RecordingUploader(with.depot(), source));
    }
}
