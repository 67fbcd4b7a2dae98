package dev.glasskey.grant;

import dev.glasskey.policy.Caller;
import dev.glasskey.text.Id;
import java.util.List;

/** The database's interface for storing memberships. Each call is one transaction, and refuses with the cause when the database is away. */
public interface Ledger {
    /** Makes sure that the database answers and that its schema is current. */
    void connect();

    /**
     * Inserts or updates, and tells the other nodes. A membership that has ended stays ended, and one that is to stay live
     * is refused unless it is pending with just the votes that were seen.
     */
    void save(Membership membership, List<Caller> seen);

    List<Membership> live();

    List<Membership> find(List<Id> ids);
}
