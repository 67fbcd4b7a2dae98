package dev.glasskey.review;

import dev.glasskey.journal.Cursor;
import dev.glasskey.journal.Entry;
import dev.glasskey.journal.Journals;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;

/** Copies the journals to the database. After any failure it asks the database where it had got to, so nothing is lost or doubled. */
public final class Shipper {
    private static final int BATCH = 500;

    private final Journals journals;
    private final Archive archive;
    private final Map<String, Cursor> shipped = new HashMap<>();

    public Shipper(Journals journals, Archive archive) {
        this.journals = journals;
        this.archive = archive;
    }

    /** Call it when the database has been away: it may come back with less than it had. */
    public synchronized void forget() {
        shipped.clear();
    }

    public synchronized void ship() throws IOException {
        for (Journals.Source source : journals.sources()) {
            Cursor cursor = Optional.ofNullable(shipped.remove(source.id()))
                    .orElseGet(() -> Cursor.after(archive.last(source.id())));
            var batch = new ArrayList<Entry>();
            Cursor reached = cursor.follow(source.directory(), source.last(), entry -> {
                batch.add(entry);
                if (batch.size() == BATCH) {
                    archive.append(source.id(), batch);
                    batch.clear();
                }
            });
            if (!batch.isEmpty()) {
                archive.append(source.id(), batch);
            }
            shipped.put(source.id(), reached);
        }
    }
}
