package dev.glasskey.bastion;

import dev.glasskey.bastion.wire.ClientLeg;
import dev.glasskey.bastion.wire.Exit;
import dev.glasskey.bastion.wire.Pty;
import dev.glasskey.bastion.wire.Start;
import dev.glasskey.journal.Event;
import dev.glasskey.journal.Field;
import dev.glasskey.journal.Kind;
import dev.glasskey.policy.Access;
import dev.glasskey.policy.Decision;
import dev.glasskey.policy.Evaluator;
import dev.glasskey.recording.Header;
import dev.glasskey.recording.Recording;
import dev.glasskey.recording.Recordings;
import dev.glasskey.text.Code;
import dev.glasskey.text.Durations;
import dev.glasskey.text.Id;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Utf8;
import dev.glasskey.text.Visible;
import java.io.IOException;
import java.time.Duration;
import java.util.Collection;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/** The live sessions: each is journaled before it begins, held to its access while it lasts, and sealed at its end. */
final class Sessions {
    /** Cuts come in crowds, and the processor goes to cutting them all before it goes to sealing any. */
    private static final Duration AFTER_A_CUT = Duration.ofMillis(700);

    private final Services services;
    private final Leases leases;
    private final Executor sealers;
    private final Executor workers;
    private final Recordings breakglassRecordings;
    private final Map<Id, Session> live = new ConcurrentHashMap<>();
    private volatile boolean draining;
    private volatile boolean closing;

    /** The sealers are few. A breakglass session does not queue for one, and is sealed by a worker. */
    Sessions(Services services, Leases leases, Executor sealers, Executor workers) {
        this.sealers = sealers;
        this.breakglassRecordings = services.recordings().forBreakglass();
        this.services = services;
        this.leases = leases;
        this.workers = workers;
    }

    Collection<Session> live() {
        return live.values();
    }

    Optional<Session> find(Id id) {
        return Optional.ofNullable(live.get(id));
    }

    /** Blocks until the start is on disk. */
    Session begin(Connection connection, ClientLeg client, Access access, Decision decision, Start start) {
        if (draining) {
            throw shuttingDown();
        }
        String command = start instanceof Start.Exec exec ? exec.text() : null;
        var facts = new Session.Facts(
                recordingsFor(decision).freshId(),
                access,
                decision,
                command,
                services.clock().instant());
        Recording recording = startRecording(facts, client);
        var session = new Session(facts, connection, client, recording, services);
        Event started = session.event(Kind.SESSION_STARTED)
                .with(Field.COMMAND, command)
                .with(Field.TERMINAL, client.pty() != null)
                .with(Field.RECORDED, recording == null ? false : null);
        if (start instanceof Start.Exec exec && Utf8.exact(exec.command()).isEmpty()) {
            // The journal masks bytes before it encodes them.
            started.with(Field.COMMAND_BASE64, exec.command());
        }
        if (decision instanceof Decision.Allow && !client.environment().isEmpty()) {
            started.with(Field.ENVIRONMENT, client.environment().keySet());
        }
        try {
            services.journal().record(started);
        } catch (Refusal refusal) {
            discard(recording, decision);
            throw refusal;
        }
        if (decision instanceof Decision.Breakglass breakglass) {
            services.breakglass().used(breakglass.emergency());
        }
        live.put(session.id(), session);
        Runnable release = leases.hold(access, decision, new SessionLease(session));
        var unused = session.over().thenAccept(ending -> {
            release.run();
            if (ending.abrupt()) {
                client.cut(Objects.requireNonNull(ending.refusal()));
            }
            // After the session's other listeners, which may have events of their own to put before its end.
            client.later(
                    ending.abrupt() ? AFTER_A_CUT : Duration.ZERO,
                    () -> (decision instanceof Decision.Breakglass ? workers : sealers)
                            .execute(() -> seal(session, recording, ending)));
        });
        unused = client.peerClosed().thenAccept(orderly -> {
            if (!orderly) {
                session.end(Exit.UNKNOWN);
            }
        });
        if (closing) {
            session.cut(shuttingDown());
        }
        return session;
    }

    /** Refuses new sessions, warns the live ones, and waits for them. */
    void drain(Duration limit) {
        draining = true;
        if (!limit.isZero()) {
            live.values()
                    .forEach(session -> session.tell("This node is shutting down, and ends this session in "
                            + Durations.format(limit) + ". Connect again to go on."));
            awaitEnds(limit);
        }
    }

    /** Cuts every session, and waits a little for their ends to be journaled. */
    void closeAll() {
        closing = true;
        live.values().forEach(session -> session.cut(shuttingDown()));
        awaitEnds(Duration.ofSeconds(10));
    }

    private static Refusal shuttingDown() {
        return new Refusal(Code.SHUTTING_DOWN, "The bastion is shutting down.", "Connect again shortly.");
    }

    private void awaitEnds(Duration limit) {
        long end = System.nanoTime() + limit.toNanos();
        while (!live.isEmpty() && System.nanoTime() - end < 0) {
            LockSupport.parkNanos(Duration.ofMillis(50).toNanos());
        }
    }

    private @Nullable Recording startRecording(Session.Facts facts, ClientLeg client) {
        Access access = facts.access();
        Pty pty = client.pty();
        var header = new Header(
                facts.id(),
                access.caller().name(),
                access.target(),
                access.login(),
                facts.command() == null ? null : services.journal().redactor().mask(facts.command()),
                facts.started(),
                pty == null ? null : Visible.shortened(pty.term()),
                pty == null ? 80 : pty.columnsOrDefault(),
                pty == null ? 24 : pty.rowsOrDefault());
        try {
            // A tunnel's bytes are another protocol's, often with its passwords, so only their count and digest are
            // kept.
            return recordingsFor(facts.decision())
                    .start(
                            header,
                            access.use().isTunnel()
                                    ? 0
                                    : services.snapshots()
                                            .site()
                                            .fleet()
                                            .settings()
                                            .streamKept(),
                            services.journal().redactor(),
                            services.clock());
        } catch (IOException e) {
            Refusal refusal = Session.cannotRecord(e);
            services.alerts().raise("Session " + facts.id() + ": " + refusal.why());
            if (facts.decision() instanceof Decision.Breakglass) {
                return null;
            }
            throw services.journal().refused(access.event(Kind.ACCESS_REFUSED), refusal);
        }
    }

    private Recordings recordingsFor(Decision decision) {
        return decision instanceof Decision.Breakglass ? breakglassRecordings : services.recordings();
    }

    private void discard(@Nullable Recording recording, Decision decision) {
        try {
            if (recording != null) {
                recordingsFor(decision).discard(recording);
            }
        } catch (IOException e) {
            services.alerts().log("An unused recording could not be removed: " + Refusal.causeOf(e));
        }
    }

    /** The client hears of an orderly end only once that is on the record. */
    private void seal(Session session, @Nullable Recording recording, Session.Ending ending) {
        Refusal refusal = ending.refusal();
        Event ended = ending.exit()
                .describe(session.event(Kind.SESSION_ENDED))
                .with(Field.RECORDING_HAS_GAPS, session.hasGaps() ? true : null);
        if (refusal != null) {
            ended.because(refusal);
        }
        try {
            if (recording == null) {
                services.journal().offer(ended);
            } else {
                recordingsFor(session.decision()).seal(recording, ended, services.journal());
            }
        } catch (IOException e) {
            services.alerts()
                    .raise("The recording " + session.id() + " could not be sealed: " + Refusal.causeOf(e) + ".");
        } finally {
            live.remove(session.id());
            if (refusal == null) {
                session.client().exit(ending.exit());
            } else if (!ending.abrupt()) {
                session.client().refuse(refusal);
            }
        }
    }

    private record SessionLease(Session session) implements Leases.Holder {
        @Override
        public void cut(Refusal why) {
            session.cut(why);
        }

        @Override
        public void warn(Duration left) {
            session.tell("Your access to " + session.access().place() + " ends in " + Durations.format(left)
                    + ", and this session with it."
                    + (session.decision() instanceof Decision.Breakglass ? "" : " A second request extends it."));
        }

        @Override
        public void tick(Evaluator evaluator) {
            Duration idle = session.decision().limits(evaluator.site()).idle();
            if (idle != null && session.lastActive().plus(idle).isBefore(evaluator.now())) {
                session.cut(new Refusal(
                        Code.IDLE,
                        "Nothing passed through this session for " + Durations.format(idle) + ".",
                        "Connect again."));
            }
        }
    }
}
