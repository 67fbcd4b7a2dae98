package dev.glasskey.store;

import dev.glasskey.cluster.Hub;
import dev.glasskey.text.Json;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import org.postgresql.PGConnection;

/**
 * Notices, facts and leases in PostgreSQL. NOTIFY only wakes the reader, which then asks for the notices of the
 * transactions that it could not see last time. So none is missed when transactions commit out of order.
 */
public final class PostgresHub implements Hub {
    /** Follows a {@code with} that has added notices. */
    private static final String WAKE = " select pg_notify('glasskey', '')";

    private static final String NOTICE =
            "insert into notice (tx, sent, recipient, topic, body) select txid_current(), now(), ";

    /** For the transaction that changes the membership with this id. */
    static final String MEMBERSHIP_CHANGED = "with told as (" + NOTICE + "null, '" + MEMBERSHIP + "', ?)" + WAKE;

    private final DirectConnection reading = new DirectConnection();
    private final DirectConnection writing = new DirectConnection();
    private String seen = "";

    @Override
    public List<Row> open() {
        reading.run("listen glasskey");
        seen = reading.query("select txid_current_snapshot()::text", row -> row.getString(1))
                .get(0);
        return reading.query(
                "select topic, id, stamp, body from fact where expires is null or expires > now()",
                row -> new Row(row.getString(1), row.getString(2), row.getLong(3), null, row.getString(4)));
    }

    @Override
    public List<Notice> await(String recipient, Duration patience) {
        reading.use(open -> open.unwrap(PGConnection.class).getNotifications((int) patience.toMillis()));
        record Found(String snapshot, Optional<Notice> notice) {}
        List<Found> found = reading.query(
                """
                select present::text, topic, body from txid_current_snapshot() present
                left join notice on tx >= txid_snapshot_xmin(?::txid_snapshot)
                    and not txid_visible_in_snapshot(tx, ?::txid_snapshot) and txid_visible_in_snapshot(tx, present)
                    and (recipient is null or recipient = ?)
                order by id""",
                row -> new Found(
                        row.getString(1),
                        row.getString(2) == null
                                ? Optional.empty()
                                : Optional.of(new Notice(null, row.getString(2), row.getString(3)))),
                seen,
                seen,
                recipient);
        seen = found.get(0).snapshot();
        return found.stream().flatMap(each -> each.notice().stream()).toList();
    }

    @Override
    public void post(List<Notice> notices) {
        writing.run(
                "with told as (" + NOTICE + "recipient, topic, body"
                        + " from json_to_recordset(?::json) as given (recipient text, topic text, body text))" + WAKE,
                Json.write(notices));
    }

    @Override
    public void put(List<Row> facts) {
        writing.run("""
                with given as (select * from json_to_recordset(?::json)
                    as given (topic text, id text, stamp bigint, expires timestamptz, body text)),
                kept as (insert into fact (topic, id, stamp, expires, body) select * from given order by topic, id
                    on conflict (topic, id) do update set stamp = excluded.stamp, expires = excluded.expires, body = excluded.body
                    where fact.stamp <= excluded.stamp),
                """ + "told as (" + NOTICE + "null, '" + FACT + "', body from given)" + WAKE, Json.write(facts));
    }

    @Override
    public boolean hold(String name, String holder, Duration length) {
        return !writing.query("""
                        insert into lease (name, holder, expires) values (?, ?, now() + ? * interval '1 millisecond')
                        on conflict (name) do update set holder = excluded.holder, expires = excluded.expires
                        where lease.holder = excluded.holder or lease.expires <= now() returning name""", row -> row.getString(1), name, holder, length.toMillis())
                .isEmpty();
    }

    @Override
    public void prune() {
        writing.run("delete from notice where sent < now() - interval '1 minute'");
        writing.run("delete from fact where expires < now()");
        writing.run("delete from lease where expires < now()");
    }

    @Override
    public void close() {
        reading.close();
        writing.close();
    }
}
