package dev.glasskey.review;

import dev.glasskey.text.Id;
import java.util.List;

/**
 * The database's interface for sharing recordings and signed journal heads between nodes. Each call refuses with the cause
 * when the database is away.
 */
public interface Depot {
    /** The database has the journal's records up to this one, and their recordings. The JWS signs that record. */
    record Head(String journal, long seq, String jws) {}

    /** Bytes of a recording from {@code place} on. Within a journal, serials rise in the order of adding. */
    @SuppressWarnings("ArrayRecordComponent") // passed along and never compared
    record Part(long serial, Id session, long place, byte[] bytes) {}

    List<Head> heads();

    void put(Head head);

    /** In order. */
    List<String> lines(String journal, long after, long last);

    long sizeOf(Id session);

    void add(String journal, Id session, long place, byte[] bytes);

    List<Part> parts(String journal, long after, int most);

    void remove(Id session);
}
