package dev.glasskey.bastion.wire;

import dev.glasskey.text.Sizes;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.function.IntConsumer;
import org.apache.sshd.common.SshConstants;
import org.apache.sshd.common.channel.RemoteWindow;
import org.apache.sshd.common.util.buffer.Buffer;
import org.apache.sshd.common.util.buffer.ByteArrayBuffer;

/**
 * What one channel has to send, in order, as the peer's window lets it. Whoever sends bytes is credited for them once
 * they are on the socket or dropped, and only then takes more from its own source: that is the back-pressure.
 * It is used on the event loop only.
 */
final class SendQueue {
    private static final int LARGEST_PACKET = 32 * Sizes.KIB;
    private static final int MOST_IN_FLIGHT = 32;

    private final Leg leg;
    private final ArrayDeque<Object> queue = new ArrayDeque<>();
    private int inFlight;
    private boolean shut;

    /** Small sends are run together, so that a full window of single bytes takes little more room than its bytes. */
    private record Chunk(boolean stderr, Buffer bytes, IntConsumer credit) {}

    SendQueue(Leg leg) {
        this.leg = leg;
    }

    /** The bytes are not used after this returns. */
    void data(boolean stderr, byte[] bytes, int offset, int length, IntConsumer credit) {
        if (shut) {
            credit.accept(length);
            return;
        }
        int sent = queue.isEmpty() ? write(stderr, bytes, offset, length, credit) : 0;
        if (sent == length) {
            return;
        }
        if (queue.peekLast() instanceof Chunk last
                && last.stderr() == stderr
                && last.credit().equals(credit)
                && last.bytes().wpos() + length - sent <= LARGEST_PACKET / 2) {
            last.bytes().putRawBytes(bytes, offset + sent, length - sent);
        } else {
            queue.add(new Chunk(
                    stderr, new ByteArrayBuffer(Arrays.copyOfRange(bytes, offset + sent, offset + length)), credit));
        }
    }

    /** Runs a step once all that was sent before it has been passed to the connection. */
    void then(Runnable step) {
        if (queue.isEmpty()) {
            step.run();
        } else {
            queue.add(step);
        }
    }

    void pump() {
        while (!queue.isEmpty()) {
            if (queue.peek() instanceof Chunk chunk) {
                Buffer bytes = chunk.bytes();
                bytes.rpos(bytes.rpos()
                        + write(chunk.stderr(), bytes.array(), bytes.rpos(), bytes.available(), chunk.credit()));
                if (bytes.available() > 0) {
                    return;
                }
                queue.poll();
            } else if (queue.poll() instanceof Runnable step) {
                step.run();
            }
        }
    }

    /** Drops the bytes that wait, and takes the steps that waited behind them. */
    void drop() {
        for (Object next = queue.poll(); next != null; next = queue.poll()) {
            if (next instanceof Chunk chunk) {
                chunk.credit().accept(chunk.bytes().available());
            } else {
                ((Runnable) next).run();
            }
        }
    }

    /** Also drops all that is sent from now on. */
    void shut() {
        shut = true;
        drop();
    }

    private int write(boolean stderr, byte[] bytes, int offset, int length, IntConsumer credit) {
        RemoteWindow window = leg.getRemoteWindow();
        int sent = 0;
        while (sent < length && inFlight < MOST_IN_FLIGHT && !shut) {
            int size = (int) Math.min(
                    Math.min(length - sent, LARGEST_PACKET), Math.min(window.getSize(), window.getPacketSize()));
            if (size == 0) {
                break;
            }
            window.consume(size);
            Buffer packet = leg.packet(
                    stderr ? SshConstants.SSH_MSG_CHANNEL_EXTENDED_DATA : SshConstants.SSH_MSG_CHANNEL_DATA, size + 16);
            if (stderr) {
                packet.putUInt(SshConstants.SSH_EXTENDED_DATA_STDERR);
            }
            packet.putBytes(bytes, offset + sent, size);
            inFlight++;
            leg.write(packet, () -> {
                inFlight--;
                credit.accept(size);
                pump();
            });
            sent += size;
        }
        return sent;
    }
}
