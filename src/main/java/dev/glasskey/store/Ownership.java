package dev.glasskey.store;

import dev.glasskey.credential.Purpose;
import dev.glasskey.credential.Verifier;
import dev.glasskey.data.DataDirectory;
import dev.glasskey.data.DurableFiles;
import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Optional;

/** Keeps a node and its database together. A database belongs to the keys that signed its journals. */
public final class Ownership {
    public static final String ANOTHERS = "it holds only journals that these keys did not sign";

    private Ownership() {}

    public static boolean isAnothers(String url, DataDirectory data) throws IOException {
        Verifier journalKeys = Verifier.forJournal(data.keys());
        try (Store store = new Store(url, data.database()).readOnly()) {
            return store.transaction(connection -> isAnothers(connection, journalKeys));
        }
    }

    /** Refuses H2 to a node that belongs on PostgreSQL: it would make a service of its own, with none of the others' locks. */
    public static void requireEmbedded(DataDirectory data) throws IOException {
        Optional<Path> sign = Files.exists(data.company())
                ? Optional.of(data.company())
                : DurableFiles.list(data.root(), "").stream()
                        .filter(file -> String.valueOf(file.getFileName()).startsWith(DataDirectory.MOVED)
                                && !Store.existsIn(data.database()))
                        .findFirst();
        if (sign.isPresent()) {
            throw new Refusal(
                    Code.USAGE,
                    "This node uses PostgreSQL, and --db is missing.",
                    "Give it, even while the database is away. To run alone on H2 from now on, remove " + sign.get()
                            + ".");
        }
    }

    static boolean isAnothers(Connection connection, Verifier journalKeys) throws SQLException {
        if (!Tables.names(connection).contains("journal_head")) {
            return false;
        }
        boolean any = false;
        try (Statement statement = connection.createStatement();
                ResultSet heads = statement.executeQuery("select jws from journal_head")) {
            while (heads.next()) {
                if (journalKeys
                        .vouchedFor(retired -> true)
                        .verify(Purpose.HEAD, heads.getString(1))
                        .isPresent()) {
                    return false;
                }
                any = true;
            }
        }
        return any;
    }
}
