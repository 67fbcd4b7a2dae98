package dev.glasskey.bastion;

import dev.glasskey.bastion.CommandRunner.Invocation;
import dev.glasskey.bastion.wire.Exit;
import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** What the client's keys and input do to one command, while it waits for a peer and while it runs. */
final class CommandTerminal implements Keyboard.Interceptor {
    private static final String LATE_INPUT =
            "more input came after it was put up. Save slow input to a file, and pipe that.";
    private static final Duration TYPE_AHEAD = Duration.ofSeconds(1);
    private static final Duration HANG_UP_TIME = Duration.ofSeconds(2);

    private final Session session;
    private final Keyboard keyboard;
    private final Invocation invocation;
    private final boolean interactive;
    private final CompletableFuture<String> interrupt = new CompletableFuture<>();
    private final CompletableFuture<Exit> ended = new CompletableFuture<>();
    private volatile @Nullable CommandRelay relay;
    private boolean holding;
    private boolean hinted;

    CommandTerminal(Session session, Keyboard keyboard, Invocation invocation, boolean interactive) {
        this.session = session;
        this.keyboard = keyboard;
        this.invocation = invocation;
        this.interactive = interactive;
    }

    /** Completes, with the reason, when the client no longer wants the command. */
    CompletableFuture<String> givenUp() {
        return interrupt;
    }

    /** The last check before the command starts. */
    void requireStillWanted() {
        if (isPiped() && keyboard.peek(Duration.ZERO) >= 0) {
            // It came between the collecting of the input and the watching for more.
            interrupt.complete(LATE_INPUT);
        }
        if (interrupt.isDone() || session.isOver()) {
            throw new Refusal(Code.WITHDRAWN, "The command was not run: " + interrupt.getNow("the session ended."), "");
        }
    }

    /** Joins the client to the command, which has started. */
    CompletableFuture<Exit> connect(CommandRelay running) {
        relay = running;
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
        return ended;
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
                            + (invocation.directory() == null ? "" : " `interactive COMMAND` asks for the keyboard."));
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
