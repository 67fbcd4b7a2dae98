package dev.glasskey.store;

import dev.glasskey.journal.Entry;
import dev.glasskey.review.Archive;
import jakarta.inject.Singleton;
import java.util.List;

/** The journals' records in the database. */
@Singleton
public class PanacheArchive implements Archive {
    private final Database database;

    PanacheArchive(Database database) {
        this.database = database;
    }

    @Override
    public long last(String journal) {
        return database.transaction(() -> EventRow.getEntityManager()
                .createQuery("select coalesce(max(seq), 0) from EventRow where journal = :journal", Long.class)
                .setParameter("journal", journal)
                .getSingleResult());
    }

    @Override
    public void append(String journal, List<Entry> records) {
        database.transaction(() -> {
            EventRow.persist(records.stream().map(entry -> EventRow.of(journal, entry)));
            return records;
        });
    }
}
