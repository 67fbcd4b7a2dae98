package dev.glasskey.bastion;

import dev.glasskey.bastion.wire.ClientLeg;
import dev.glasskey.bastion.wire.Leg;
import java.io.ByteArrayOutputStream;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import org.apache.sshd.common.util.buffer.Buffer;
import org.apache.sshd.common.util.buffer.ByteArrayBuffer;
import org.jspecify.annotations.Nullable;

/** A client's input, for code that waits for it on a worker thread. */
public final class Keyboard implements Leg.Listener {
    public static final int END = -1;
    public static final int NOTHING = -2;
    private static final byte CTRL_C = 3;

    private final ClientLeg leg;
    private final Buffer waiting = new ByteArrayBuffer();
    private final ByteArrayOutputStream held = new ByteArrayOutputStream();
    private boolean ended;
    private @Nullable Interceptor diversion;

    /** What is held is kept when the diversion ends, unless {@link #dropHeld} comes first. */
    enum InputHandling {
        KEEP,
        HOLD,
        DROP
    }

    /** Hears, on the event loop, of what comes while something else is going on. */
    interface Interceptor {
        /** Ctrl-C on a terminal. What was typed ahead of it is dropped. */
        void interrupted();

        /** Says what to do with what came. {@code blank} is for nothing but white space, such as a stray Enter. */
        InputHandling typed(boolean blank);

        default void request(String name) {}
    }

    Keyboard(ClientLeg leg) {
        this.leg = leg;
        var unused = leg.peerClosed().thenRun(this::eof);
        attach();
    }

    /** Takes the client's input back from a command that had it. */
    void attach() {
        leg.listen(this);
    }

    /** Leaves what was typed ahead to whatever takes the channel over. */
    void detach() {
        leg.onLoop(() -> leg.unlisten(drain()));
    }

    void divert(@Nullable Interceptor next) {
        leg.onLoop(() -> {
            diversion = next;
            keep(held.toByteArray(), 0, held.size());
            held.reset();
        });
    }

    /** Call it on the event loop. */
    void dropHeld() {
        leg.credit().accept(held.size());
        held.reset();
    }

    @Override
    public void data(boolean stderr, byte[] bytes, int offset, int length) {
        Interceptor listener = diversion;
        if (listener != null
                && leg.pty() != null
                && IntStream.range(offset, offset + length).anyMatch(at -> bytes[at] == CTRL_C)) {
            drain();
            leg.credit().accept(length);
            dropHeld();
            listener.interrupted();
            return;
        }
        switch (listener == null
                ? InputHandling.KEEP
                : listener.typed(
                        IntStream.range(offset, offset + length).allMatch(at -> Character.isWhitespace(bytes[at])))) {
            case KEEP -> keep(bytes, offset, length);
            case HOLD -> held.write(bytes, offset, length);
            case DROP -> leg.credit().accept(length);
        }
    }

    private synchronized void keep(byte[] bytes, int offset, int length) {
        waiting.putRawBytes(bytes, offset, length);
        notifyAll();
    }

    @Override
    public synchronized void eof() {
        ended = true;
        notifyAll();
    }

    @Override
    public void request(String name, byte[] payload) {
        Interceptor listener = diversion;
        if (listener != null) {
            listener.request(name);
        }
    }

    /** The next byte, left in place; or {@link #END}; or {@link #NOTHING} if none came in time. */
    public synchronized int peek(Duration patience) {
        long deadline = System.nanoTime() + patience.toNanos();
        try {
            for (long left = patience.toNanos();
                    waiting.available() == 0 && !ended && left > 0;
                    left = deadline - System.nanoTime()) {
                TimeUnit.NANOSECONDS.timedWait(this, left);
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            return END;
        }
        return waiting.available() > 0 ? waiting.rawByte(waiting.rpos()) & 0xff : ended ? END : NOTHING;
    }

    /** As {@link #peek}, but takes the byte. */
    public synchronized int read(Duration patience) {
        int next = peek(patience);
        if (next >= 0) {
            waiting.getByte();
            taken(1);
        }
        return next;
    }

    /** Takes all that has come. */
    public synchronized byte[] drain() {
        byte[] all = waiting.getCompactData();
        waiting.rpos(waiting.wpos());
        taken(all.length);
        return all;
    }

    private void taken(int count) {
        if (waiting.available() < waiting.rpos()) {
            waiting.compact();
        }
        leg.credit().accept(count);
    }
}
