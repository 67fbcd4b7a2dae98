package dev.glasskey.grant;

import dev.glasskey.text.Id;
import java.util.List;
import java.util.Optional;

/** The database, as memberships need it. Each call is one transaction, and refuses with the cause when the database is away. */
public interface Ledger {
    /** Makes sure that the database answers and that its schema is current. */
    void connect();

    /** Inserts or updates. A membership that has ended stays ended. */
    void save(Membership membership);

    List<Membership> live();

    Optional<Membership> find(Id id);
}
