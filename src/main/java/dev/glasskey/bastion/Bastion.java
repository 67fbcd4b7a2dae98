package dev.glasskey.bastion;

import dev.glasskey.bastion.wire.ClientLeg;
import dev.glasskey.bastion.wire.Dialer;
import dev.glasskey.bastion.wire.Exit;
import dev.glasskey.bastion.wire.Front;
import dev.glasskey.bastion.wire.Quota;
import dev.glasskey.bastion.wire.SideDoor;
import dev.glasskey.bastion.wire.Start;
import dev.glasskey.bastion.wire.Transport;
import dev.glasskey.credential.HostKeys;
import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Visible;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.security.PublicKey;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Accepts SSH logins, and hands each channel to the broker or to a target. */
public final class Bastion implements AutoCloseable {
    static final int CHANNELS_PER_PERSON = 2048;
    /** Verbs, consoles, prompts and commands on their way to approval, each of which keeps a thread. */
    static final int WAITING_PER_PERSON = 64;

    private final Services services;
    private final Transport transport = new Transport();
    private final Dialer dialer = new Dialer(transport);
    private final ExecutorService workers = Executors.newCachedThreadPool(new DefaultThreadFactory("worker", true));
    /** Ends come in bursts of hundreds, and all of them wait for the same disk. */
    private final ThreadPoolExecutor sealers = new ThreadPoolExecutor(
            16, 16, 10, TimeUnit.SECONDS, new LinkedBlockingQueue<>(), new DefaultThreadFactory("sealer", true));

    private final Quota<String> channels = new Quota<>(CHANNELS_PER_PERSON);
    private final Quota<String> waiting = new Quota<>(WAITING_PER_PERSON);
    private final Leases leases;
    private final Sessions sessions;
    private final Targets targets;
    private @Nullable Front front;

    public Bastion(Services services) {
        this.services = services;
        sealers.allowCoreThreadTimeOut(true);
        leases = new Leases(services.snapshots());
        sessions = new Sessions(services, leases, sealers);
        targets = new Targets(services, sessions, leases, workers);
    }

    public Oversight oversight() {
        return new Oversight(services, sessions);
    }

    /** Returns the address that it listens on. */
    public InetSocketAddress listen(InetSocketAddress address, HostKeys hostKeys, Broker broker) {
        var logins = new Logins(services);
        front = new Front(
                transport, address, hostKeys, () -> services.snapshots().site().panicRoom(), new Front.Reception() {
                    @Override
                    public Optional<Front.Objection> objection(String user, PublicKey key, InetAddress from) {
                        return logins.objection(user, key, from);
                    }

                    @Override
                    public ClientLeg.Guest welcome(Front.Line line, PublicKey key) {
                        return new Guest(
                                new Connection(line, logins.identify(key, line.address()), services, dialer, leases),
                                broker);
                    }
                });
        return front.address();
    }

    public SideDoor openSideDoor() {
        return Objects.requireNonNull(front).openSideDoor();
    }

    /** Takes no more connections or sessions, warns the live ones, and waits this long at most for them to end. */
    public void drain(Duration limit) {
        if (front != null) {
            front.close();
        }
        sessions.drain(limit);
    }

    @Override
    public void close() {
        if (front != null) {
            front.close();
        }
        sessions.closeAll();
        leases.close();
        transport.close();
    }

    private final class Guest implements ClientLeg.Guest {
        private final Connection connection;
        private final Broker broker;

        Guest(Connection connection, Broker broker) {
            this.connection = connection;
            this.broker = broker;
        }

        @Override
        public Optional<Refusal> opening(ClientLeg leg) {
            Optional<Runnable> place = channels.take(connection.caller.name());
            place.ifPresent(giveBack -> leg.addCloseFutureListener(closed -> giveBack.run()));
            return place.isPresent() ? Optional.empty() : Optional.of(tooMany(CHANNELS_PER_PERSON + " channels"));
        }

        @Override
        public void start(ClientLeg leg, Start start) {
            connection.tellNotices(leg);
            workers.execute(() -> {
                var places = new ArrayList<Runnable>();
                Runnable wait = () -> places.add(waiting.take(connection.caller.name())
                        .orElseThrow(() -> tooMany(WAITING_PER_PERSON + " consoles, prompts and waiting commands")));
                try {
                    serve(leg, start, wait);
                } catch (RuntimeException e) {
                    leg.refuse(Refusal.of(e));
                } finally {
                    places.forEach(Runnable::run);
                }
            });
        }

        private void serve(ClientLeg leg, Start start, Runnable wait) {
            if (!connection.route.isBroker()) {
                targets.serve(connection, leg, connection.route, start, wait);
            } else if (start instanceof Start.Tunnel tunnel) {
                targets.serve(connection, leg, new Route(null, Visible.shortened(tunnel.host())), start, wait);
            } else if (start instanceof Start.Subsystem) {
                throw new Refusal(
                        Code.NOT_SUPPORTED,
                        "The broker has no files.",
                        "Name a target as the user: sftp TARGET@bastion.");
            } else {
                wait.run();
                var visit = new Visit(connection.caller, leg);
                int status = broker.serve(visit, start instanceof Start.Exec exec ? exec.text() : null);
                visit.onward()
                        .ifPresentOrElse(
                                route -> targets.serve(connection, leg, route, new Start.Shell(), () -> {}),
                                () -> leg.exit(Exit.of(status)));
            }
        }

        @Override
        public void turnedDown(String what) {
            connection.turnedDown(what);
        }

        @Override
        public void gone() {
            connection.gone();
        }

        private Refusal tooMany(String what) {
            return new Refusal(Code.TOO_MANY, "You have " + what + " open, which is the limit.", "Close some.");
        }
    }
}
