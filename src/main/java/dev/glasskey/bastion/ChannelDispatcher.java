package dev.glasskey.bastion;

import dev.glasskey.bastion.wire.ClientLeg;
import dev.glasskey.bastion.wire.Exit;
import dev.glasskey.bastion.wire.Leg;
import dev.glasskey.bastion.wire.Start;
import dev.glasskey.bastion.wire.TargetLine;
import dev.glasskey.data.Disk;
import dev.glasskey.policy.Access;
import dev.glasskey.policy.Caller;
import dev.glasskey.policy.Decision;
import dev.glasskey.policy.Use;
import dev.glasskey.site.Rule;
import dev.glasskey.site.Site;
import dev.glasskey.site.Target;
import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Sizes;
import dev.glasskey.text.Visible;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;

/** Takes a channel that is bound for a target down the path that the decision calls for. It runs on a worker thread. */
final class ChannelDispatcher {
    /** Linux takes no longer single argument, so no target would run it. */
    static final int LONGEST_COMMAND = 128 * Sizes.KIB;

    private static final Set<String> ITSELF = Set.of("localhost", "127.0.0.1", "::1");

    private final Services services;
    private final AccessCheck accessCheck;
    private final Sessions sessions;
    private final CommandRunner commandRunner;
    private final ApprovalGate gate;
    private final Spools spools;
    private final Executor workers;

    ChannelDispatcher(Services services, Sessions sessions, Leases leases, Executor workers) {
        this.services = services;
        this.accessCheck = new AccessCheck(services.snapshots(), services.journal());
        this.spools = new Spools(services.spool(), Disk.REAL);
        this.sessions = sessions;
        this.gate = new ApprovalGate(services);
        this.commandRunner = new CommandRunner(services, accessCheck, gate, leases);
        this.workers = workers;
    }

    void serve(Connection connection, ClientLeg client, Route route, Start start, ChannelQuotas.Slot slot) {
        Session session = accessCheck.orInBreakglass(
                connection.caller, caller -> begin(connection, caller, client, route, start, slot));
        try {
            CompletableFuture<Exit> exit;
            if (start instanceof Start.Subsystem) {
                exit = transfer(session, start);
            } else if (session.decision() instanceof Decision.Allow) {
                exit = relay(session, start);
            } else if (start instanceof Start.Exec exec) {
                exit = oneShot(session, exec.text());
            } else {
                exit = CompletableFuture.completedFuture(new Prompt(session, commandRunner).run());
            }
            var unused = exit.thenAccept(session::end).exceptionally(failure -> {
                session.fail(Refusal.of(failure));
                return null;
            });
        } catch (Throwable e) {
            session.fail(Refusal.of(e));
        }
    }

    private Session begin(
            Connection connection, Caller caller, ClientLeg client, Route route, Start start, ChannelQuotas.Slot slot) {
        Site site = services.snapshots().site();
        String command = start instanceof Start.Exec exec ? exec.text() : null;
        Access access = route.access(caller, site, useOf(start, site)).showing(connection.badge);
        Decision decision = accessCheck.decide(access, command);
        boolean gated = !(decision instanceof Decision.Allow);
        try {
            checkFits(start, access, gated, site);
            slot.use(decision.isEmergency() ? ChannelQuotas.Demand.BREAKGLASS : ChannelQuotas.Demand.ORDINARY, gated);
        } catch (Refusal refusal) {
            throw accessCheck.refuse(access, decision, command == null ? null : Visible.shortened(command), refusal);
        }
        if (!gated || start instanceof Start.Subsystem) {
            accessCheck.count(access, decision, command);
        }
        return sessions.begin(connection, client, access, decision, start);
    }

    private static Use useOf(Start start, Site site) {
        if (start instanceof Start.Exec exec) {
            if (exec.command().length > LONGEST_COMMAND) {
                throw new Refusal(
                        Code.TOO_LARGE,
                        "A command may have " + Sizes.format(LONGEST_COMMAND) + " at most.",
                        "Pipe it to `sh` as a script.");
            }
            return Use.command(site.fleet(), exec.text());
        }
        if (start instanceof Start.Subsystem subsystem && !subsystem.name().equals(Rule.SFTP)) {
            throw new Refusal(
                    Code.NOT_SUPPORTED,
                    "The subsystem " + Visible.quoted(subsystem.name()) + " does not pass the bastion.",
                    "Only sftp does.");
        }
        return start instanceof Start.Tunnel tunnel
                ? Use.tunnel(tunnel.port())
                : start instanceof Start.Subsystem ? Use.SFTP : Use.SHELL;
    }

    private static void checkFits(Start start, Access access, boolean gated, Site site) {
        if (start instanceof Start.Tunnel tunnel
                && !ITSELF.contains(tunnel.host())
                && !tunnel.host().equals(access.target())
                && !Optional.ofNullable(site.fleet().targets().get(access.target()))
                        .map(Target::host)
                        .equals(Optional.of(tunnel.host()))) {
            throw new Refusal(
                    Code.NO_ACCESS,
                    "A tunnel reaches only the target itself, and " + Visible.quoted(tunnel.host()) + " is not "
                            + access.target() + ".",
                    "Forward to localhost:" + tunnel.port() + ".");
        }
        if (gated && start instanceof Start.Exec exec) {
            CommandAuthorizer.reviewable(exec.command());
        }
    }

    private CompletableFuture<Exit> relay(Session session, Start start) {
        ClientLeg client = session.client();
        TargetLine target = session.target(session.decision());
        Leg leg = start instanceof Start.Tunnel tunnel
                ? target.tunnel(
                        tunnel.host().equals(session.access().target()) ? "localhost" : tunnel.host(), tunnel.port())
                : target.session(client.pty(), client.environment());
        var relay = new CommandRelay(session, leg, true);
        if (start instanceof Start.Tunnel) {
            client.confirm();
        } else {
            stillAllowed(session);
            target.start(leg, start);
        }
        // Input has waited in the client's leg until now, when the target is ready for it.
        relay.forwardInput(new byte[0]);
        return relay.run();
    }

    private CompletableFuture<Exit> transfer(Session session, Start start) {
        TargetLine target = session.target(session.decision());
        Leg leg = target.session(null, SafeEnvironment.of(session.client()));
        var relay = new CommandRelay(session, leg, true);
        stillAllowed(session);
        target.start(leg, start);
        var proxy = new SftpProxy(session, leg, relay, workers);
        return proxy.run(
                new SftpAuthorizer(proxy, session, session.decision().needsPeer() ? gate : null, services, spools));
    }

    private CompletableFuture<Exit> oneShot(Session session, String command) {
        var keyboard = new Keyboard(session.client());
        boolean terminal = session.client().pty() != null;
        PipedInput input = terminal
                ? PipedInput.NONE
                : PipedInput.collect(
                        keyboard,
                        session.decision().limits(services.snapshots().site()).inputLimit());
        if (!input.isEmpty() && !input.ended()) {
            session.tell("The input paused without ending. Only its first " + Sizes.format(input.bytes().length)
                    + " go with this command.");
        }
        return commandRunner.start(
                session,
                keyboard,
                new CommandRunner.Invocation(
                        command,
                        null,
                        terminal ? CommandRunner.InputMode.IF_APPROVED : CommandRunner.InputMode.NONE,
                        input));
    }

    /** Logging in to the target takes time, in which access may have ended. */
    private void stillAllowed(Session session) {
        if (services.snapshots().evaluator().recheck(session.access(), session.decision())
                instanceof Decision.Deny deny) {
            throw deny.refusal();
        }
    }
}
