package dev.glasskey.review;

import dev.glasskey.journal.Entry;
import java.util.List;

/**
 * The database's interface for storing copies of the journals. Each call is one transaction, and refuses with the cause
 * when the database is away.
 */
public interface Archive {
    /** The number of the last record of this journal that the database has, or 0. */
    long last(String journal);

    /** Fails as a whole if the database has any of them already. */
    void append(String journal, List<Entry> records);
}
