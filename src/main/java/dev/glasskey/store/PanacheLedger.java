package dev.glasskey.store;

import dev.glasskey.grant.Ledger;
import dev.glasskey.grant.Membership;
import dev.glasskey.text.Code;
import dev.glasskey.text.Id;
import dev.glasskey.text.Refusal;
import jakarta.inject.Singleton;
import java.util.List;
import java.util.Optional;

/** Memberships in the database. */
@Singleton
public class PanacheLedger implements Ledger {
    private final Database database;

    PanacheLedger(Database database) {
        this.database = database;
    }

    @Override
    public void connect() {
        database.connect();
    }

    @Override
    public void save(Membership membership) {
        database.transaction(() -> {
            MembershipRow row = MembershipRow.findById(membership.id().value());
            if (row == null) {
                row = new MembershipRow();
            } else if (!row.membership().state().isLive()) {
                if (membership.state().isLive()) {
                    throw new Refusal(Code.ALREADY_ENDED, membership.id() + " has already ended.", "");
                }
                return row;
            }
            row.take(membership);
            row.persist();
            return row;
        });
    }

    @Override
    public List<Membership> live() {
        return database.transaction(() -> MembershipRow.<MembershipRow>list(
                        "from MembershipRow m left join fetch m.votes where m.state in ('pending', 'active')")
                .stream()
                .map(MembershipRow::membership)
                .toList());
    }

    @Override
    public Optional<Membership> find(Id id) {
        return database.transaction(
                () -> MembershipRow.<MembershipRow>findByIdOptional(id.value()).map(MembershipRow::membership));
    }
}
