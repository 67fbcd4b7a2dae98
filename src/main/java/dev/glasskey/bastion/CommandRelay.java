package dev.glasskey.bastion;

import dev.glasskey.bastion.wire.ClientLeg;
import dev.glasskey.bastion.wire.Exit;
import dev.glasskey.bastion.wire.Leg;
import java.util.concurrent.CompletableFuture;

/** Passes one command's output from the target to the client, and perhaps the client's input the other way. */
final class CommandRelay implements Leg.Listener {
    private static final String NO_READER = "eow@openssh.com";
    private static final int LOST = 255;

    private final Session session;
    private final Leg target;
    private final boolean wholeSession;
    private final CompletableFuture<Exit> done = new CompletableFuture<>();
    private Exit exit = Exit.UNKNOWN;

    /** @param wholeSession whether the client's channel ends with this command, and so shares its end of output */
    CommandRelay(Session session, Leg target, boolean wholeSession) {
        this.session = session;
        this.target = target;
        this.wholeSession = wholeSession;
        var unused = session.over().thenAccept(ending -> {
            if (ending.abrupt() && !done.isDone()) {
                // Closing hangs up on a terminal. Without one, a command would run on until it next wrote.
                var ignored = signal("HUP");
            }
            target.abort();
        });
        // A client may close as soon as both streams have ended, and still waits for the exit status.
        unused = session.client().peerClosed().thenRun(target::finish);
    }

    /** Completes when the target has closed the channel, after all its output. */
    CompletableFuture<Exit> run() {
        return run(this);
    }

    /** As {@link #run()}, with the target's events going to a listener that passes on to this one what it does not use. */
    CompletableFuture<Exit> run(Leg.Listener listener) {
        target.listen(listener);
        target.onLoop(() -> {
            var unused = target.peerClosed().thenAccept(orderly -> {
                target.finish();
                if (!orderly && exit.equals(Exit.UNKNOWN)) {
                    session.tell("The connection to " + session.access().target() + " was lost.");
                    exit = Exit.of(LOST);
                }
                done.complete(exit);
            });
        });
        return done;
    }

    /** From now on the client's input, resizes and signals go to the target. */
    void forwardInput(byte[] typedAhead) {
        ClientLeg client = session.client();
        feed(typedAhead);
        client.listen(new Leg.Listener() {
            @Override
            public void data(boolean stderr, byte[] bytes, int offset, int length) {
                if (session.fed(bytes, offset, length)) {
                    target.send(false, bytes, offset, length, client.credit());
                }
            }

            @Override
            public void eof() {
                target.endOutput();
            }

            @Override
            public void request(String name, byte[] payload) {
                target.tell(name, payload);
            }
        });
    }

    /** The command gets these bytes and no others. */
    void closeInputAfter(byte[] input) {
        feed(input);
        target.endOutput();
    }

    /** Says whether the target passed the signal on. OpenSSH before 9.8 does not for root. */
    CompletableFuture<Boolean> signal(String name) {
        return target.ask("signal", Leg.payload(buffer -> buffer.putString(name)));
    }

    void noOneReads() {
        target.tell(NO_READER, new byte[0]);
    }

    void hangUp() {
        target.abort();
    }

    private void feed(byte[] input) {
        if (input.length > 0 && session.fed(input, 0, input.length)) {
            target.send(false, input, 0, input.length, Leg.NO_CREDIT);
        }
    }

    @Override
    public void data(boolean stderr, byte[] bytes, int offset, int length) {
        session.show(stderr, bytes, offset, length, target.credit());
    }

    @Override
    public void eof() {
        if (wholeSession) {
            session.client().endOutput();
        }
    }

    @Override
    public void request(String name, byte[] payload) {
        Exit.read(name, payload).ifPresent(reported -> exit = reported);
        if (name.equals(NO_READER) && wholeSession) {
            session.client().tell(name, payload);
        }
    }
}
