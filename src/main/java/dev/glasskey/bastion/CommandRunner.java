package dev.glasskey.bastion;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.Splitter;
import dev.glasskey.approval.Card;
import dev.glasskey.bastion.wire.Exit;
import dev.glasskey.bastion.wire.Leg;
import dev.glasskey.bastion.wire.Start;
import dev.glasskey.bastion.wire.TargetLine;
import dev.glasskey.journal.Event;
import dev.glasskey.journal.Field;
import dev.glasskey.journal.Kind;
import dev.glasskey.policy.Access;
import dev.glasskey.policy.Decision;
import dev.glasskey.policy.Use;
import dev.glasskey.recording.Track;
import dev.glasskey.site.Fleet;
import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Sizes;
import dev.glasskey.text.Utf8;
import java.time.Duration;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Runs single commands where the target never gets a shell: each is its own exec of exactly the approved string. */
final class CommandRunner {
    /** More than a peer can be expected to read. */
    static final int LONGEST = 8 * Sizes.KIB;

    private static final Pattern TWO_WAY =
            Pattern.compile("(?:rsync --server|git[ -](?:upload-pack|receive-pack|upload-archive)).*");
    private static final Pattern SCP_OPTION = Pattern.compile("-[a-z]++");
    private static final String LATE_INPUT =
            "more input came after it was put up. Save slow input to a file, and pipe that.";
    private static final Duration TYPE_AHEAD = Duration.ofSeconds(1);
    private static final Duration HANG_UP_TIME = Duration.ofSeconds(2);

    private final Services services;
    private final AccessCheck accessCheck;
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

    CommandRunner(Services services, AccessCheck accessCheck, ApprovalGate gate, Leases leases) {
        this.services = services;
        this.accessCheck = accessCheck;
        this.gate = gate;
        this.leases = leases;
    }

    /** Refuses at once what no peer could sensibly approve. */
    static String reviewable(byte[] command) {
        if (command.length > LONGEST) {
            throw new Refusal(
                    Code.TOO_LARGE,
                    "A command that needs approval may have " + Sizes.format(LONGEST) + " at most.",
                    "Pipe it to `sh` as a script.");
        }
        String text = Utf8.exact(command)
                .filter(exact -> exact.indexOf('\ufffd') < 0)
                .orElseThrow(() -> new Refusal(
                        Code.NOT_SUPPORTED,
                        "The command is not plain UTF-8, so a peer could not be shown exactly what would run.",
                        ""));
        if (TWO_WAY.matcher(text).matches() || isScpServer(text)) {
            throw new Refusal(
                    Code.NOT_SUPPORTED,
                    "rsync, git and the old scp protocol hold a conversation that a peer cannot review.",
                    "Use sftp, or scp without -O: each file then waits for a peer.");
        }
        return text;
    }

    /** Word by word, since a pattern that repeats a group takes stack for each repeat. */
    private static boolean isScpServer(String command) {
        return command.startsWith("scp ")
                && Splitter.on(' ')
                        .splitToStream(command)
                        .skip(1)
                        .takeWhile(word -> SCP_OPTION.matcher(word).matches())
                        .anyMatch(option -> option.contains("t") || option.contains("f"));
    }

    private record Admitted(Access access, Decision decision, boolean interactive) {}

    /** Blocks until the command has started. */
    CompletableFuture<Exit> start(Session session, Keyboard keyboard, Invocation invocation) {
        Fleet fleet = services.snapshots().site().fleet();
        Admitted admitted = accessCheck.orInBreakglass(
                session.access().caller(), caller -> admit(session.access().by(caller), invocation, fleet));
        Decision decision = admitted.decision();
        if (decision instanceof Decision.Breakglass breakglass) {
            services.breakglass().used(breakglass.emergency());
        }
        var run = new Run(session, keyboard, invocation, admitted.interactive());
        keyboard.divert(run);
        // The command rests on its own decision, which may end before the session's does.
        Runnable lease = leases.hold(admitted.access(), decision, session::cut);
        Runnable active = decision.isEmergency() ? session.keepActive() : () -> {};
        Runnable release = () -> {
            lease.run();
            active.run();
        };
        try {
            return run.start(fleet, admitted.access(), decision).whenComplete((exit, failure) -> release.run());
        } catch (Throwable e) {
            release.run();
            throw e;
        }
    }

    private Admitted admit(Access place, Invocation invocation, Fleet fleet) {
        Access access = place.using(Use.command(fleet, invocation.typed()));
        Decision decision = accessCheck.decide(access, invocation.typed());
        boolean drill = decision instanceof Decision.Breakglass breakglass
                && breakglass.emergency().drill() != null;
        boolean elsewhere =
                invocation.directory() != null && !invocation.directory().isHome();
        // With input or keys, a narrow command is no longer the narrow thing that was allowed.
        if ((decision instanceof Decision.Narrow
                        && (!invocation.input().isEmpty() || invocation.keys() == InputMode.ASKED_FOR))
                || (drill && (!invocation.input().isEmpty() || invocation.keys() != InputMode.NONE || elsewhere))) {
            access = access.using(Use.EXEC);
            decision = accessCheck.decide(access, invocation.typed());
        }
        boolean interactive = invocation.keys() != InputMode.NONE && !(decision instanceof Decision.Narrow);
        if (interactive) {
            accessCheck.decide(access.using(Use.SHELL), invocation.typed());
        }
        accessCheck.count(access, decision, invocation.typed());
        return new Admitted(access, decision, interactive);
    }

    private final class Run implements Keyboard.Interceptor {
        private final Session session;
        private final Keyboard keyboard;
        private final Invocation invocation;
        private final boolean interactive;
        private final CompletableFuture<String> interrupt = new CompletableFuture<>();
        private final CompletableFuture<Exit> ended = new CompletableFuture<>();
        private volatile @Nullable CommandRelay relay;
        private boolean holding;
        private boolean hinted;

        Run(Session session, Keyboard keyboard, Invocation invocation, boolean interactive) {
            this.session = session;
            this.keyboard = keyboard;
            this.invocation = invocation;
            this.interactive = interactive;
        }

        CompletableFuture<Exit> start(Fleet fleet, Access access, Decision decision) {
            WorkingDirectory directory = Objects.requireNonNullElse(invocation.directory(), WorkingDirectory.HOME);
            Event started = session.event(Kind.COMMAND_STARTED, access, decision);
            String exact = directory.around(invocation.typed());
            ApprovalGate.Approval approval = null;
            if (decision instanceof Decision.Narrow) {
                // A directory of the user's choosing could change what even a narrow command does.
                exact = fleet.actions().stream()
                        .flatMap(action -> action.match(invocation.typed()).stream())
                        .findFirst()
                        .orElseThrow();
                started.with(Field.ACTIONS, access.use().actions()).with(Field.TYPED, invocation.typed());
                if (!directory.isHome()) {
                    session.tell("This is an action. It needs no peer, and runs in the home directory.");
                }
            } else if (decision.needsPeer()) {
                Card card = Card.command(
                        exact,
                        invocation.directory() == null ? null : directory.toString(),
                        interactive,
                        invocation.input().content(services.journal().redactor()));
                approval = gate.await(session, access, decision, card, interrupt);
            }
            TargetLine target = session.target(decision);
            Leg leg = target.session(
                    SafeEnvironment.terminal(session.client(), interactive), SafeEnvironment.of(session.client()));
            var running = new CommandRelay(session, leg, invocation.directory() == null);
            try {
                if (isPiped() && keyboard.peek(Duration.ZERO) >= 0) {
                    // It came between the collecting of the input and the watching for more.
                    interrupt.complete(LATE_INPUT);
                }
                if (interrupt.isDone() || session.isOver()) {
                    throw new Refusal(
                            Code.WITHDRAWN, "The command was not run: " + interrupt.getNow("the session ended."), "");
                }
                services.journal()
                        .record((approval == null ? started : approval.use(started)).with(Field.COMMAND, exact));
            } catch (Refusal refusal) {
                leg.abort();
                throw refusal;
            }
            session.note(Track.MARK, exact);
            target.start(leg, new Start.Exec(exact.getBytes(UTF_8)));
            relay = running;
            connect(running);
            String command = exact;
            return ended.thenApply(exit -> {
                services.journal()
                        .note(exit.describe(session.event(Kind.COMMAND_ENDED, access, decision)
                                .with(Field.COMMAND, command)));
                return exit;
            });
        }

        private void connect(CommandRelay running) {
            var unused = running.run().thenAccept(ended::complete).exceptionally(failure -> {
                session.fail(Refusal.of(failure));
                return null;
            });
            session.whenOver(() -> ended.complete(Exit.UNKNOWN));
            session.client().onLoop(() -> {
                if (interrupt.isDone()) {
                    hangUp(running);
                } else if (interactive) {
                    // At the prompt, lines that were pasted after this one are commands, and not its input.
                    running.forwardInput(invocation.directory() == null ? keyboard.drain() : new byte[0]);
                } else {
                    running.closeInputAfter(invocation.input().bytes());
                }
            });
        }

        @Override
        public void interrupted() {
            boolean first = interrupt.complete("you pressed Ctrl-C.");
            CommandRelay running = relay;
            if (running != null) {
                var unused = (first ? running.signal("INT") : CompletableFuture.completedFuture(false))
                        .thenAccept(delivered -> {
                            if (!delivered) {
                                hangUp(running);
                            }
                        });
            }
        }

        private void hangUp(CommandRelay running) {
            running.hangUp();
            var unused = ended.completeOnTimeout(Exit.UNKNOWN, HANG_UP_TIME.toMillis(), TimeUnit.MILLISECONDS);
        }

        @Override
        public Keyboard.InputHandling typed(boolean blank) {
            if (isPiped()) {
                // Run without input that was meant for it, `cat > file` would empty the file and report success.
                if (!blank && relay == null) {
                    interrupt.complete(LATE_INPUT);
                } else if (!blank) {
                    hint("More input has come since the command began. It is NOT sent.");
                }
                return Keyboard.InputHandling.DROP;
            }
            if (interactive || session.client().pty() == null || relay == null) {
                return Keyboard.InputHandling.KEEP;
            }
            // Keys that come as the command ends are the next command. If it goes on, they may be a password that it
            // waits for.
            if (!holding) {
                holding = true;
                session.client().later(TYPE_AHEAD, () -> {
                    if (!ended.isDone()) {
                        keyboard.dropHeld();
                        hint("Keys do not reach this command, and are dropped. Ctrl-C stops it."
                                + (invocation.directory() == null
                                        ? ""
                                        : " `interactive COMMAND` asks for the keyboard."));
                    }
                });
            }
            return hinted ? Keyboard.InputHandling.DROP : Keyboard.InputHandling.HOLD;
        }

        private boolean isPiped() {
            return invocation.directory() == null && session.client().pty() == null;
        }

        private void hint(String message) {
            if (!hinted) {
                hinted = true;
                session.tell(message);
            }
        }

        @Override
        public void request(String name) {
            CommandRelay running = relay;
            if (running != null && name.equals("eow@openssh.com")) {
                running.noOneReads();
            }
        }
    }
}
