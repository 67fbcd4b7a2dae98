package dev.glasskey.store;

import dev.glasskey.grant.Ledger;
import dev.glasskey.grant.Membership;
import dev.glasskey.text.Code;
import dev.glasskey.text.Id;
import dev.glasskey.text.Refusal;
import io.agroal.api.AgroalDataSource;
import io.quarkus.narayana.jta.QuarkusTransaction;
import jakarta.enterprise.context.ApplicationScoped;
import java.sql.SQLException;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import org.flywaydb.core.Flyway;

/** Memberships in the database. Flyway is called from here, not at start-up, so that a node starts while the database is down. */
@ApplicationScoped
public class PanacheLedger implements Ledger {
    private static final int PING_SECONDS = 3;

    private final AgroalDataSource source;
    private volatile boolean migrated;

    PanacheLedger(AgroalDataSource source) {
        this.source = source;
    }

    @Override
    public void connect() {
        try (java.sql.Connection connection = source.getConnection()) {
            if (!connection.isValid(PING_SECONDS)) {
                throw new SQLException("it does not answer");
            }
            if (!migrated) {
                Flyway.configure()
                        .dataSource(source)
                        .locations("classpath:db/migration")
                        .failOnMissingLocations(true)
                        .load()
                        .migrate();
                migrated = true;
            }
        } catch (SQLException | RuntimeException e) {
            throw unavailable(e);
        }
    }

    @Override
    public void save(Membership membership) {
        transaction(() -> {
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
        return transaction(() -> MembershipRow.<MembershipRow>list(
                        "from MembershipRow m left join fetch m.votes where m.state in ('pending', 'active')")
                .stream()
                .map(MembershipRow::membership)
                .toList());
    }

    @Override
    public Optional<Membership> find(Id id) {
        return transaction(
                () -> MembershipRow.<MembershipRow>findByIdOptional(id.value()).map(MembershipRow::membership));
    }

    private <T> T transaction(Callable<T> work) {
        try {
            return QuarkusTransaction.requiringNew().call(work);
        } catch (Refusal refusal) {
            throw refusal;
        } catch (RuntimeException e) {
            throw unavailable(e);
        }
    }

    private Refusal unavailable(Exception cause) {
        source.flush(AgroalDataSource.FlushMode.IDLE);
        return new Refusal(
                Code.DATABASE_UNAVAILABLE,
                "The database is away: " + Refusal.causeOf(cause) + ".",
                "No membership can be granted until it is back. Breakglass works without it.");
    }
}
