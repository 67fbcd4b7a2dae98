package dev.glasskey.store;

import dev.glasskey.review.Depot;
import dev.glasskey.text.Id;
import java.util.List;

/** Journals' heads and recordings in PostgreSQL. One thread uses it, on a connection of its own. */
public final class PostgresDepot implements Depot {
    private final DirectConnection direct = new DirectConnection();

    @Override
    public List<Head> heads() {
        return direct.query(
                "select journal, seq, jws from journal_head",
                row -> new Head(row.getString(1), row.getLong(2), row.getString(3)));
    }

    @Override
    public void put(Head head) {
        direct.run("""
                insert into journal_head (journal, seq, jws) values (?, ?, ?)
                on conflict (journal) do update set seq = excluded.seq, jws = excluded.jws where journal_head.seq <= excluded.seq""", head.journal(), head.seq(), head.jws());
    }

    @Override
    public List<String> lines(String journal, long after, long last) {
        return direct.query(
                "select line from event where journal = ? and seq > ? and seq <= ? order by seq",
                row -> row.getString(1),
                journal,
                after,
                last);
    }

    @Override
    public long sizeOf(Id session) {
        return direct.query(
                        "select coalesce(max(place + length(bytes)), 0) from recording_part where session_id = ?",
                        row -> row.getLong(1),
                        session.value())
                .get(0);
    }

    /** The serial follows the clock, so that it still rises after the database has been restored to an earlier time. */
    @Override
    public void add(String journal, Id session, long place, byte[] bytes) {
        direct.run("""
                insert into recording_part (journal, serial, session_id, place, bytes)
                select ?, greatest(max(serial) + 1, (extract(epoch from now()) * 1000000)::bigint), ?, ?, ?
                from recording_part where journal = ?""", journal, session.value(), place, bytes, journal);
    }

    @Override
    public List<Part> parts(String journal, long after, int most) {
        return direct.query(
                "select serial, session_id, place, bytes from recording_part where journal = ? and serial > ? order by serial limit ?",
                row -> new Part(row.getLong(1), Id.parse(row.getString(2)), row.getLong(3), row.getBytes(4)),
                journal,
                after,
                most);
    }

    @Override
    public void remove(Id session) {
        direct.run("delete from recording_part where session_id = ?", session.value());
    }
}
