package dev.glasskey.app;

import dev.glasskey.drill.DrillClock;
import dev.glasskey.grant.Ledger;
import dev.glasskey.node.Node;
import dev.glasskey.review.Archive;
import dev.glasskey.review.Imports;
import dev.glasskey.review.Shipper;
import dev.glasskey.store.ChosenDriver;
import dev.glasskey.store.PostgresDepot;
import dev.glasskey.text.Refusal;
import dev.glasskey.verb.Desk;
import io.quarkus.runtime.Quarkus;
import io.quarkus.runtime.QuarkusApplication;
import io.quarkus.runtime.ShutdownDelayInitiatedEvent;
import io.quarkus.runtime.ShutdownEvent;
import io.quarkus.runtime.StartupEvent;
import io.quarkus.scheduler.Scheduled;
import jakarta.enterprise.event.Observes;
import jakarta.enterprise.inject.Produces;
import jakarta.inject.Singleton;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/** Gives a node that is already serving SSH its database and its HTTP API. Quarkus's scheduler runs the two jobs that use the database. */
@Singleton
public class Service {
    private static final Duration FIRST_TRY = Duration.ofSeconds(12);
    private static final Duration LAST_TRY = Duration.ofSeconds(5);

    /** Quarkus makes its beans itself and takes no object from outside, so this one field carries them over. */
    private static volatile @Nullable Launch launch;

    private final Shipper shipper;
    private final Imports imports = new Imports(node().journals().data());

    private record Launch(Node node, DrillClock drills, Runnable onReady) {}

    Service(Archive archive) {
        shipper = node().shipper(archive, ChosenDriver.isPostgres() ? new PostgresDepot() : null);
    }

    /** Returns only when the process is ending. */
    public static void run(Node node, DrillClock drillClock, InetSocketAddress http, Runnable onReady) {
        launch = new Launch(node, drillClock, onReady);
        System.setProperty("quarkus.http.host", http.getAddress().getHostAddress());
        System.setProperty("quarkus.http.port", String.valueOf(http.getPort()));

        node.unlessClosing(() -> Quarkus.run(Ready.class));
    }

    /** Runs once HTTP is open. */
    public static final class Ready implements QuarkusApplication {

        @Override
        public int run(String... args) {
            node().unlessClosing(launch().onReady());
            Quarkus.waitForExit();
            return 0;
        }
    }

    @Produces
    @Singleton
    static Node node() {
        return launch().node();
    }

    private static Launch launch() {
        return Objects.requireNonNull(launch);
    }

    @Produces
    @Singleton
    static Desk desk() {
        return node().desk();
    }

    /**
     * One try before HTTP opens, so that a node which says it is ready can grant if its database is up. The wait is
     * bounded, because the transaction manager first asks DNS for this machine's own address.
     */
    void start(@Observes StartupEvent event, Ledger ledger) throws InterruptedException {
        node().roster().attach(ledger);
        runAtMost(FIRST_TRY, this::syncDatabase);
        node().startServiceJobs(launch().drills());
    }

    /** This comes before Quarkus closes HTTP and the database, which a node needs while it drains. */
    void drain(@Observes ShutdownDelayInitiatedEvent event) {
        node().close();
    }

    /** The journal's sealed end goes to the database too, since this node may never come back. */
    void stop(@Observes ShutdownEvent event) throws InterruptedException {
        node().close();
        var handedOver = new AtomicBoolean();
        runAtMost(LAST_TRY, () -> handedOver.set(ship() && node().roster().isStored()));
        if (!handedOver.get()) {
            desk().alerts()
                    .log(
                            "It stops with records or revocations that the database may lack. Start this node again once the database is back.");
        }
    }

    private static void runAtMost(Duration time, Runnable work) throws InterruptedException {
        var thread = new Thread(work, "database");
        thread.setDaemon(true);
        thread.start();
        thread.join(time.toMillis());
    }

    @Scheduled(every = "1s", concurrentExecution = Scheduled.ConcurrentExecution.SKIP)
    synchronized void syncDatabase() {
        desk().memberships().sync();
    }

    @Scheduled(every = "1s", concurrentExecution = Scheduled.ConcurrentExecution.SKIP)
    void shipJournal() {
        ship();
    }

    /** Says whether the database has all. */
    private boolean ship() {
        try {
            imports.note(node().journals().own());
        } catch (IOException | Refusal e) {
            // The journal's own trouble is already alerted, and this is tried again.
        }
        try {
            boolean may = node().company().mayShip();
            if (may) {
                shipper.ship();
            } else {
                shipper.forget();
            }
            node().shipping(null);
            return may;
        } catch (IOException | Refusal e) {
            node().shipping(Refusal.of(e));
            return false;
        }
    }
}
