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
import dev.glasskey.verb.Annals;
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

/** Gives a node that is already serving SSH its database, its HTTP API and its schedules. */
@Singleton
public class Service {
    private static final Duration FIRST_TRY = Duration.ofSeconds(12);
    private static final Duration LAST_TRY = Duration.ofSeconds(5);

    private static volatile @Nullable Node started;
    private static volatile @Nullable DrillClock drills;

    private final Shipper shipper;
    private final Imports imports = new Imports(node().journals().data());

    Service(Archive archive) {
        shipper = node().shipper(archive, ChosenDriver.isPostgres() ? new PostgresDepot() : null);
    }

    /** Returns only when the process is ending. */
    public static void run(Node node, DrillClock drillClock, InetSocketAddress http, Runnable onReady) {
        started = node;

        drills = drillClock;
        System.setProperty("quarkus.http.host", http.getAddress().getHostAddress());
        System.setProperty("quarkus.http.port", String.valueOf(http.getPort()));
        Ready.announce = onReady;
        node.unlessClosing(() -> Quarkus.run(Ready.class));
    }

    /** Runs once HTTP is open. */
    public static final class Ready implements QuarkusApplication {
        private static volatile Runnable announce = () -> {};

        @Override
        public int run(String... args) {
            node().unlessClosing(announce);
            Quarkus.waitForExit();
            return 0;
        }
    }

    @Produces
    @Singleton
    static Node node() {
        return Objects.requireNonNull(started);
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
    void sweep() {
        node().unlessClosing(node()::sweep);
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

    @Scheduled(every = "1s", concurrentExecution = Scheduled.ConcurrentExecution.SKIP)
    void runDrills() {
        if (node().company().leadsAndHasRead()) {
            node().unlessClosing(() -> Objects.requireNonNull(drills).tick(node()::isClosing));
        }
    }

    /** It also keeps up what is worked out from the journal, so that no page has much of it to read. */
    @Scheduled(every = "10s", delayed = "3s", concurrentExecution = Scheduled.ConcurrentExecution.SKIP)
    void readRecord() {
        node().unlessClosing(Service::followJournals);
    }

    private static void followJournals() {
        Annals annals = desk().annals();
        annals.events().follow();
        annals.replays().follow();
        try {
            desk().reviews().follow();
            desk().devices().follow();
            annals.signals().follow();
            annals.referrals().follow();
            if (node().company().leadsAndHasRead()) {
                desk().reviews().alertOverdue();
                annals.signals().sendDigest();
            }
        } catch (Refusal e) {
            // The journal's own trouble is already alerted, and this is tried again.
        }
    }
}
