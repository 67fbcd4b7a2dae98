package dev.glasskey.bastion;

import dev.glasskey.bastion.wire.ClientLeg;
import dev.glasskey.bastion.wire.Dialer;
import dev.glasskey.bastion.wire.Exit;
import dev.glasskey.bastion.wire.Front;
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
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Accepts SSH logins, and hands each channel to the broker or to a target. */
public final class Bastion implements AutoCloseable {

    private final Services services;
    private final Transport transport = new Transport();
    private final Dialer dialer = new Dialer(transport);
    private final ExecutorService workers = Executors.newCachedThreadPool(new DefaultThreadFactory("worker", true));
    /** Ends come in bursts of hundreds, and all of them wait for the same disk. */
    private final ThreadPoolExecutor sealers = new ThreadPoolExecutor(
            16, 16, 10, TimeUnit.SECONDS, new LinkedBlockingQueue<>(), new DefaultThreadFactory("sealer", true));

    private final ChannelQuotas quotas = new ChannelQuotas();
    private final Leases leases;
    private final Sessions sessions;
    private final ChannelDispatcher dispatcher;
    private @Nullable Front front;

    public Bastion(Services services) {
        this.services = services;
        sealers.allowCoreThreadTimeOut(true);
        leases = new Leases(services.snapshots());
        sessions = new Sessions(services, leases, sealers, workers);
        dispatcher = new ChannelDispatcher(services, sessions, leases, workers);
    }

    public Oversight oversight() {
        return new Oversight(services, sessions);
    }

    /** Returns the address that it listens on. */
    public InetSocketAddress listen(InetSocketAddress address, HostKeys hostKeys, Broker broker) {
        var authenticator = new KeyAuthenticator(services);
        front = new Front(
                transport, address, hostKeys, () -> services.snapshots().site().panicRoom(), new Front.Reception() {
                    @Override
                    public Optional<Front.Objection> objection(String user, PublicKey key, InetAddress from) {
                        return authenticator.objection(user, key, from);
                    }

                    @Override
                    public ClientLeg.Guest welcome(Front.Line line, PublicKey key) {
                        var connection = new Connection(
                                line, authenticator.identify(key, line.address()), services, dialer, leases);
                        connection.closeWhenBarred();
                        return new LoggedInClient(connection, broker);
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

    private final class LoggedInClient implements ClientLeg.Guest {
        private final Connection connection;
        private final Broker broker;

        private final Map<ClientLeg, ChannelQuotas.Slot> places = new ConcurrentHashMap<>();

        LoggedInClient(Connection connection, Broker broker) {
            this.connection = connection;
            this.broker = broker;
        }

        @Override
        public Optional<Refusal> opening(ClientLeg leg) {
            try {
                ChannelQuotas.Slot slot =
                        quotas.open(connection.caller, services.snapshots().evaluator());
                places.put(leg, slot);
                leg.addCloseFutureListener(closed -> {
                    places.remove(leg);
                    slot.releaseChannel();
                });
                return Optional.empty();
            } catch (Refusal refusal) {
                return Optional.of(refusal);
            }
        }

        @Override
        public void start(ClientLeg leg, Start start) {
            connection.tellNotices(leg);
            ChannelQuotas.Slot slot = places.get(leg);
            if (slot == null) {
                return;
            }
            Runnable work = () -> {
                try {
                    serve(leg, start, slot);
                } catch (Throwable e) {
                    leg.refuse(Refusal.of(e));
                } finally {
                    slot.releaseThread();
                }
            };
            try {
                workers.execute(work);
            } catch (Throwable noThread) {
                leg.refuse(Refusal.of(noThread));
            }
        }

        private void serve(ClientLeg leg, Start start, ChannelQuotas.Slot slot) {
            if (!connection.route.isBroker()) {
                dispatcher.serve(connection, leg, connection.route, start, slot);
            } else if (start instanceof Start.Tunnel tunnel) {
                dispatcher.serve(connection, leg, new Route(null, Visible.shortened(tunnel.host())), start, slot);
            } else if (start instanceof Start.Subsystem) {
                throw new Refusal(
                        Code.NOT_SUPPORTED,
                        "The broker has no files.",
                        "Name a target as the user: sftp TARGET@bastion.");
            } else {
                String line = start instanceof Start.Exec exec ? exec.text() : null;
                slot.use(
                        line != null && broker.isUrgent(line)
                                ? ChannelQuotas.Demand.URGENT_VERB
                                : ChannelQuotas.Demand.ORDINARY,
                        true);
                var visit = new Visit(connection.caller, leg);
                int status = broker.serve(visit, line);
                visit.onward()
                        .ifPresentOrElse(
                                route -> dispatcher.serve(connection, leg, route, new Start.Shell(), slot),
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
    }
}
