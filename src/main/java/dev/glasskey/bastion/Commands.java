package dev.glasskey.bastion;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.Splitter;
import dev.glasskey.approval.Card;
import dev.glasskey.bastion.wire.Exit;
import dev.glasskey.bastion.wire.Leg;
import dev.glasskey.bastion.wire.Start;
import dev.glasskey.bastion.wire.TargetLine;
import dev.glasskey.journal.Event;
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
final class Commands {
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
    private final Admission admission;
    private final Gate gate;
    private final Leases leases;

    /** How a command comes by the keyboard. */
    enum Keys {
        NONE,
        /** {@code ssh -t}: an action still runs as an action, without it. */
        IF_APPROVED,
        ASKED_FOR
    }

    /** The directory is null for a one-shot command. */
    record Order(String typed, @Nullable WorkingDirectory directory, Keys keys, PipedInput input) {}

    Commands(Services services, Admission admission, Gate gate, Leases leases) {
        this.services = services;
        this.admission = admission;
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
    CompletableFuture<Exit> start(Session session, Keyboard keyboard, Order order) {
        Fleet fleet = services.snapshots().site().fleet();
        Admitted admitted = admission.orInBreakglass(
                session.access().caller(), caller -> admit(session.access().by(caller), order, fleet));
        Decision decision = admitted.decision();
        if (decision instanceof Decision.Breakglass breakglass) {
            services.breakglass().used(breakglass.emergency());
        }
        var run = new Run(session, keyboard, order, admitted.interactive());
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

    private Admitted admit(Access place, Order order, Fleet fleet) {
        Access access = place.using(Use.command(fleet, order.typed()));
        Decision decision = admission.decide(access, order.typed());
        boolean drill = decision instanceof Decision.Breakglass breakglass
                && breakglass.emergency().drill() != null;
        boolean elsewhere = order.directory() != null && !order.directory().isHome();
        // With input or keys, a narrow command is no longer the narrow thing that was allowed.
        if ((decision instanceof Decision.Narrow && (!order.input().isEmpty() || order.keys() == Keys.ASKED_FOR))
                || (drill && (!order.input().isEmpty() || order.keys() != Keys.NONE || elsewhere))) {
            access = access.using(Use.EXEC);
            decision = admission.decide(access, order.typed());
        }
        boolean interactive = order.keys() != Keys.NONE && !(decision instanceof Decision.Narrow);
        if (interactive) {
            admission.decide(access.using(Use.SHELL), order.typed());
        }
        admission.count(access, decision, order.typed());
        return new Admitted(access, decision, interactive);
    }

    private final class Run implements Keyboard.Diversion {
        private final Session session;
        private final Keyboard keyboard;
        private final Order order;
        private final boolean interactive;
        private final CompletableFuture<String> interrupt = new CompletableFuture<>();
        private final CompletableFuture<Exit> ended = new CompletableFuture<>();
        private volatile @Nullable Relay relay;
        private boolean holding;
        private boolean hinted;

        Run(Session session, Keyboard keyboard, Order order, boolean interactive) {
            this.session = session;
            this.keyboard = keyboard;
            this.order = order;
            this.interactive = interactive;
        }

        CompletableFuture<Exit> start(Fleet fleet, Access access, Decision decision) {
            WorkingDirectory directory = Objects.requireNonNullElse(order.directory(), WorkingDirectory.HOME);
            Event started = session.event(Kind.COMMAND_STARTED, access, decision);
            String exact = directory.around(order.typed());
            Gate.Clearance clearance = null;
            if (decision instanceof Decision.Narrow) {
                // A directory of the user's choosing could change what even a narrow command does.
                exact = fleet.actions().stream()
                        .flatMap(action -> action.match(order.typed()).stream())
                        .findFirst()
                        .orElseThrow();
                started.with("actions", access.use().actions()).with("typed", order.typed());
                if (!directory.isHome()) {
                    session.tell("This is an action. It needs no peer, and runs in the home directory.");
                }
            } else if (decision.needsPeer()) {
                Card card = Card.command(
                        exact,
                        order.directory() == null ? null : directory.toString(),
                        interactive,
                        order.input().content(services.journal().redactor()));
                clearance = gate.await(session, access, decision, card, interrupt);
            }
            TargetLine target = session.target(decision);
            Leg leg = target.session(
                    SafeEnvironment.terminal(session.client(), interactive), SafeEnvironment.of(session.client()));
            var running = new Relay(session, leg, order.directory() == null);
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
                        .record((clearance == null ? started : clearance.use(started)).with("command", exact));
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
                                .with("command", command)));
                return exit;
            });
        }

        private void connect(Relay running) {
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
                    running.forwardInput(order.directory() == null ? keyboard.drain() : new byte[0]);
                } else {
                    running.closeInputAfter(order.input().bytes());
                }
            });
        }

        @Override
        public void interrupted() {
            boolean first = interrupt.complete("you pressed Ctrl-C.");
            Relay running = relay;
            if (running != null) {
                var unused = (first ? running.signal("INT") : CompletableFuture.completedFuture(false))
                        .thenAccept(delivered -> {
                            if (!delivered) {
                                hangUp(running);
                            }
                        });
            }
        }

        private void hangUp(Relay running) {
            running.hangUp();
            var unused = ended.completeOnTimeout(Exit.UNKNOWN, HANG_UP_TIME.toMillis(), TimeUnit.MILLISECONDS);
        }

        @Override
        public Keyboard.Fate typed(boolean blank) {
            if (isPiped()) {
                // Run without input that was meant for it, `cat > file` would empty the file and report success.
                if (!blank && relay == null) {
                    interrupt.complete(LATE_INPUT);
                } else if (!blank) {
                    hint("More input has come since the command began. It is NOT sent.");
                }
                return Keyboard.Fate.DROP;
            }
            if (interactive || session.client().pty() == null || relay == null) {
                return Keyboard.Fate.KEEP;
            }
            // Keys that come as the command ends are the next command. If it goes on, they may be a password that it
            // waits for.
            if (!holding) {
                holding = true;
                session.client().later(TYPE_AHEAD, () -> {
                    if (!ended.isDone()) {
                        keyboard.dropHeld();
                        hint("Keys do not reach this command, and are dropped. Ctrl-C stops it."
                                + (order.directory() == null ? "" : " `interactive COMMAND` asks for the keyboard."));
                    }
                });
            }
            return hinted ? Keyboard.Fate.DROP : Keyboard.Fate.HOLD;
        }

        private boolean isPiped() {
            return order.directory() == null && session.client().pty() == null;
        }

        private void hint(String message) {
            if (!hinted) {
                hinted = true;
                session.tell(message);
            }
        }

        @Override
        public void request(String name) {
            Relay running = relay;
            if (running != null && name.equals("eow@openssh.com")) {
                running.noOneReads();
            }
        }
    }
}
