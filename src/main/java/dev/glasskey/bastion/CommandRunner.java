package dev.glasskey.bastion;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.glasskey.approval.Card;
import dev.glasskey.bastion.CommandAuthorizer.Admitted;
import dev.glasskey.bastion.wire.Exit;
import dev.glasskey.bastion.wire.Leg;
import dev.glasskey.bastion.wire.Start;
import dev.glasskey.bastion.wire.TargetLine;
import dev.glasskey.journal.Event;
import dev.glasskey.journal.Field;
import dev.glasskey.journal.Kind;
import dev.glasskey.policy.Decision;
import dev.glasskey.recording.Track;
import dev.glasskey.site.Fleet;
import dev.glasskey.text.Refusal;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * Runs single commands where the target never gets a shell: each is its own exec of exactly the approved string. It takes
 * the steps in order: {@link CommandAuthorizer}, {@link ApprovalGate}, the journal, and the target.
 */
final class CommandRunner {
    private final Services services;
    private final CommandAuthorizer authorizer;
    private final ApprovalGate gate;
    private final Leases leases;

    /** How a command comes by the keyboard. */
    enum InputMode {
        NONE,
        /** {@code ssh -t}: an action still runs as an action, without it. */
        IF_APPROVED,
        ASKED_FOR
    }

    /** The directory is null for a one-shot command. */
    record Invocation(String typed, @Nullable WorkingDirectory directory, InputMode keys, PipedInput input) {}

    /** The string that is to be run, and its approval if it needed one. */
    private record Cleared(String command, ApprovalGate.@Nullable Approval approval) {}

    CommandRunner(Services services, AccessCheck accessCheck, ApprovalGate gate, Leases leases) {
        this.services = services;
        this.authorizer = new CommandAuthorizer(accessCheck);
        this.gate = gate;
        this.leases = leases;
    }

    /** Blocks until the command has started. */
    CompletableFuture<Exit> start(Session session, Keyboard keyboard, Invocation invocation) {
        Fleet fleet = services.snapshots().site().fleet();
        Admitted admitted = authorizer.authorize(session.access(), invocation, fleet);
        Decision decision = admitted.decision();
        if (decision instanceof Decision.Breakglass breakglass) {
            services.breakglass().used(breakglass.emergency());
        }
        var terminal = new CommandTerminal(session, keyboard, invocation, admitted.interactive());
        keyboard.divert(terminal);
        // The command rests on its own decision, which may end before the session's does.
        Runnable lease = leases.hold(admitted.access(), decision, session::cut);
        Runnable active = decision.isEmergency() ? session.keepActive() : () -> {};
        Runnable release = () -> {
            lease.run();
            active.run();
        };
        try {
            Cleared cleared = decision instanceof Decision.Narrow
                    ? asAction(session, invocation, fleet)
                    : awaitPeer(session, invocation, admitted, terminal);
            return execute(session, invocation, admitted, cleared, terminal)
                    .whenComplete((exit, failure) -> release.run());
        } catch (Throwable e) {
            release.run();
            throw e;
        }
    }

    /** A directory of the user's choosing could change what even a narrow command does. */
    private static Cleared asAction(Session session, Invocation invocation, Fleet fleet) {
        if (invocation.directory() != null && !invocation.directory().isHome()) {
            session.tell("This is an action. It needs no peer, and runs in the home directory.");
        }
        return new Cleared(
                fleet.actions().stream()
                        .flatMap(action -> action.match(invocation.typed()).stream())
                        .findFirst()
                        .orElseThrow(),
                null);
    }

    private Cleared awaitPeer(Session session, Invocation invocation, Admitted admitted, CommandTerminal terminal) {
        WorkingDirectory directory = invocation.directory();
        String exact =
                Objects.requireNonNullElse(directory, WorkingDirectory.HOME).around(invocation.typed());
        if (!admitted.decision().needsPeer()) {
            return new Cleared(exact, null);
        }
        Card card = Card.command(
                exact,
                directory == null ? null : directory.toString(),
                admitted.interactive(),
                invocation.input().content(services.journal().redactor()));
        return new Cleared(
                exact, gate.await(session, admitted.access(), admitted.decision(), card, terminal.givenUp()));
    }

    /** The login comes first, so that the approval is checked and used at the last moment. */
    private CompletableFuture<Exit> execute(
            Session session, Invocation invocation, Admitted admitted, Cleared cleared, CommandTerminal terminal) {
        TargetLine target = session.target(admitted.decision());
        Leg leg = target.session(
                SafeEnvironment.terminal(session.client(), admitted.interactive()),
                SafeEnvironment.of(session.client()));
        var relay = new CommandRelay(session, leg, invocation.directory() == null);
        try {
            terminal.requireStillWanted();
            journalStart(session, invocation, admitted, cleared);
        } catch (Refusal refusal) {
            leg.abort();
            throw refusal;
        }
        session.note(Track.MARK, cleared.command());
        target.start(leg, new Start.Exec(cleared.command().getBytes(UTF_8)));
        return terminal.connect(relay).thenApply(exit -> {
            services.journal()
                    .note(exit.describe(session.event(Kind.COMMAND_ENDED, admitted.access(), admitted.decision())
                            .with(Field.COMMAND, cleared.command())));
            return exit;
        });
    }

    private void journalStart(Session session, Invocation invocation, Admitted admitted, Cleared cleared) {
        Event started = session.event(Kind.COMMAND_STARTED, admitted.access(), admitted.decision());
        if (admitted.decision() instanceof Decision.Narrow) {
            started.with(Field.ACTIONS, admitted.access().use().actions()).with(Field.TYPED, invocation.typed());
        }
        services.journal()
                .record((cleared.approval() == null
                                ? started
                                : cleared.approval().use(started))
                        .with(Field.COMMAND, cleared.command()));
    }
}
