package dev.glasskey.store;

import dev.glasskey.journal.Entry;
import java.io.IOException;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;

/** The queries and fixes that a restore runs on the database after loading it.  */
public final class Aftermath {
    private Aftermath() {}

    /** {@code granted} says that it was active, and not merely pending. */
    public record Ended(String id, String requester, String group, boolean granted) {}

    /** Revokes every grant, and withdraws every request. */
    public static List<Ended> endMemberships(Store store) throws IOException {
        return store.transaction(connection -> {
            var ended = new ArrayList<Ended>();
            String live = " where state in ('pending', 'active')";
            try (Statement statement = connection.createStatement();
                    ResultSet rows = statement.executeQuery(
                            "select id, person, group_name, state = 'active' from membership" + live)) {
                while (rows.next()) {
                    ended.add(new Ended(rows.getString(1), rows.getString(2), rows.getString(3), rows.getBoolean(4)));
                }
            }
            Store.execute(
                    connection,
                    "update membership set version = version + 1, state = case state when 'active' then 'revoked' else 'withdrawn' end"
                            + live);
            return ended;
        });
    }

    /** Whether other nodes can read this journal from the database, as far as this record and perhaps further. */
    public static boolean shares(Store store, String journal, Entry last) throws IOException {
        return store.transaction(connection -> {
            if (!Tables.names(connection).contains("journal_head")) {
                return false;
            }
            try (PreparedStatement query = connection.prepareStatement(
                    "select line from event join journal_head head using (journal) where journal = ? and event.seq = ? and head.seq >= event.seq")) {
                query.setString(1, journal);
                query.setLong(2, last.link().seq());
                try (ResultSet found = query.executeQuery()) {
                    return found.next() && found.getString(1).equals(last.line());
                }
            }
        });
    }
}
