package dev.glasskey.store;

import dev.glasskey.journal.Entry;
import dev.glasskey.review.Archive;
import jakarta.inject.Singleton;
import java.sql.PreparedStatement;
import java.time.ZoneOffset;
import java.util.List;
import org.hibernate.Session;

/** The journals' records in the database. */
@Singleton
public class PanacheArchive implements Archive {
    private final Database database;

    PanacheArchive(Database database) {
        this.database = database;
    }

    @Override
    public long last(String journal) {
        return database.transaction(
                () -> EventRow.find("select coalesce(max(seq), 0) from EventRow where journal = ?1", journal)
                        .project(Long.class)
                        .<Long>singleResult());
    }

    @Override
    public void append(String journal, List<Entry> records) {
        database.transaction(() -> {
            // Several times as fast as persisting each, which a long outage's backlog needs.
            EventRow.getEntityManager().unwrap(Session.class).doWork(connection -> {
                try (PreparedStatement insert = connection.prepareStatement(
                        "insert into event (journal, seq, happened, kind, person, target, line) values (?, ?, ?, ?, ?, ?, ?)")) {
                    for (Entry entry : records) {
                        EventRow row = EventRow.of(journal, entry);
                        insert.setString(1, row.journal);
                        insert.setLong(2, row.seq);
                        insert.setObject(3, row.happened.atOffset(ZoneOffset.UTC));
                        insert.setString(4, row.kind);
                        insert.setString(5, row.person);
                        insert.setString(6, row.target);
                        insert.setString(7, row.line);
                        insert.addBatch();
                    }
                    insert.executeBatch();
                }
            });
            return records;
        });
    }
}
