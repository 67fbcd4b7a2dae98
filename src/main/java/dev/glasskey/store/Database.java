package dev.glasskey.store;

import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import io.agroal.api.AgroalDataSource;
import io.quarkus.narayana.jta.QuarkusTransaction;
import jakarta.inject.Singleton;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.concurrent.Callable;
import org.flywaydb.core.Flyway;

/** Transactions that refuse with the cause. Flyway is called from here, not at start-up, so that a node starts while the database is down. */
@Singleton
public class Database {
    private static final int PING_SECONDS = 3;

    private final AgroalDataSource source;
    private volatile boolean migrated;

    Database(AgroalDataSource source) {
        this.source = source;
    }

    void connect() {
        try (Connection connection = source.getConnection()) {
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
            migrated = false;
            throw unavailable(e);
        }
    }

    <T> T transaction(Callable<T> work) {
        try {
            return QuarkusTransaction.requiringNew().call(() -> {
                if (ChosenDriver.isPostgres()) {
                    // A node that is cut off in a transaction must not keep its locks from the others.
                    EventRow.getEntityManager()
                            .createNativeQuery("set local idle_in_transaction_session_timeout = '10s'")
                            .executeUpdate();
                }
                return work.call();
            });
        } catch (Refusal refusal) {
            throw refusal;
        } catch (RuntimeException e) {
            throw unavailable(e);
        }
    }

    private Refusal unavailable(Exception cause) {
        try {
            source.flush(AgroalDataSource.FlushMode.IDLE);
        } catch (RuntimeException closed) {
            // A call that hung can outlast Quarkus.
        }
        return away(cause);
    }

    static Refusal away(Exception cause) {
        return new Refusal(
                Code.DATABASE_UNAVAILABLE,
                "The database is away: " + Refusal.causeOf(cause) + ".",
                "No membership can be granted until it is back. Breakglass works without it.");
    }
}
