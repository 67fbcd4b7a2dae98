package dev.glasskey.store;

import dev.glasskey.grant.Ledger;
import dev.glasskey.grant.Membership;
import dev.glasskey.policy.Caller;
import dev.glasskey.text.Code;
import dev.glasskey.text.Id;
import dev.glasskey.text.Refusal;
import jakarta.inject.Singleton;
import java.util.ArrayList;
import java.util.List;

/** Memberships in the database. */
@Singleton
public class PanacheLedger implements Ledger {
    private static final int PAGE = 2000;

    private final Database database;

    PanacheLedger(Database database) {
        this.database = database;
    }

    @Override
    public void connect() {
        database.connect();
    }

    @Override
    public void save(Membership membership, List<Caller> seen) {
        database.transaction(() -> {
            MembershipRow row = MembershipRow.findById(membership.id().value());
            Membership stored = membership;
            if (row == null) {
                row = new MembershipRow();
            } else if (!row.membership().state().isLive()) {
                if (membership.state().isLive()) {
                    throw new Refusal(Code.ALREADY_ENDED, membership.id() + " has already ended.", "");
                }
                return row;
            } else if (!membership.state().isLive()) {
                stored = row.membership().endedLike(membership);
            } else if (row.membership().state() != Membership.State.PENDING
                    || !row.membership().approvers().stream()
                            .map(Caller::key)
                            .toList()
                            .equals(seen.stream().map(Caller::key).toList())) {
                throw new Refusal(Code.IN_USE, "Another vote on " + membership.id() + " came first.", "Try again.");
            }
            row.take(stored);
            row.persist();
            if (ChosenDriver.isPostgres()) {
                MembershipRow.getEntityManager()
                        .createNativeQuery(PostgresHub.MEMBERSHIP_CHANGED)
                        .setParameter(1, row.id)
                        .getResultList();
            }
            return row;
        });
    }

    @Override
    public List<Membership> live() {
        var live = new ArrayList<Membership>();
        // In pages, so that no transaction is long. What changes meanwhile comes with a notice.
        for (String after = ""; ; after = live.get(live.size() - 1).id().value()) {
            String from = after;
            List<String> ids = database.transaction(() -> MembershipRow.find(
                            "select id from MembershipRow where state in ('pending', 'active') and id > ?1 order by id",
                            from)
                    .project(String.class)
                    .range(0, PAGE - 1)
                    .list());
            live.addAll(read(ids));
            if (ids.size() < PAGE) {
                return live.stream().filter(each -> each.state().isLive()).toList();
            }
        }
    }

    @Override
    public List<Membership> find(List<Id> ids) {
        return read(ids.stream().map(Id::value).toList());
    }

    private List<Membership> read(List<String> ids) {
        return database.transaction(() -> MembershipRow.<MembershipRow>find(
                        "from MembershipRow m left join fetch m.votes where m.id in ?1 order by m.id", ids)
                .withHint("org.hibernate.readOnly", true)
                .list()
                .stream()
                .map(MembershipRow::membership)
                .toList());
    }
}
