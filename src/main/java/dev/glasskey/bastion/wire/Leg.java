package dev.glasskey.bastion.wire;

import dev.glasskey.text.Sizes;
import dev.glasskey.text.Visible;
import io.netty.channel.EventLoop;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.IntConsumer;
import org.apache.sshd.client.channel.AbstractClientChannel;
import org.apache.sshd.common.SshConstants;
import org.apache.sshd.common.SshException;
import org.apache.sshd.common.io.IoWriteFuture;
import org.apache.sshd.common.util.buffer.Buffer;
import org.apache.sshd.common.util.buffer.BufferUtils;
import org.apache.sshd.common.util.buffer.ByteArrayBuffer;
import org.apache.sshd.common.util.threads.ThreadUtils;

/**
 * One SSH channel, either to the client or to the target. Its methods may be called from any thread and never block; its
 * listener is called on the event loop.
 *
 * <p>The library's channels answer a close at once, which loses the exit status of a client that closes first, and they
 * never wake a blocked stderr. So only their bookkeeping is used. The base is the client's class because the library casts
 * to it when an open is refused.
 */
public class Leg extends AbstractClientChannel {
    /** For bytes that came from no channel. */
    public static final IntConsumer NO_CREDIT = count -> {};

    private static final int RELEASE_STEP = 256 * Sizes.KIB;

    /** What arrives on a leg. Each byte must be released, or the sender stops. */
    public interface Listener {
        /** The bytes are good only until this returns. */
        void data(boolean stderr, byte[] bytes, int offset, int length);

        default void eof() {}

        default void request(String name, byte[] payload) {}
    }

    final EventLoop loop;
    final SendQueue sendQueue = new SendQueue(this);
    private final IntConsumer release = this::release;
    private final CompletableFuture<Boolean> confirmed = new CompletableFuture<>();
    private final CompletableFuture<Boolean> peerClosed = new CompletableFuture<>();
    private final Queue<CompletableFuture<Boolean>> asked = new ArrayDeque<>();
    private final EarlyInputBuffer backlog = new EarlyInputBuffer();
    private Listener listener = backlog;
    private int unreleased;
    private boolean eofSeen;
    private boolean eofGiven;
    private boolean closeGiven;

    Leg(String type, EventLoop loop) {
        super(type);
        this.loop = loop;
    }

    public static byte[] payload(Consumer<Buffer> fill) {
        var buffer = new ByteArrayBuffer();
        fill.accept(buffer);
        return buffer.getCompactData();
    }

    public void onLoop(Runnable step) {
        if (loop.inEventLoop()) {
            step.run();
        } else {
            loop.execute(step);
        }
    }

    /** Runs a step on the event loop, after whatever is running there now and after a delay. */
    public void later(Duration delay, Runnable step) {
        var unused = loop.schedule(step, delay.toMillis(), TimeUnit.MILLISECONDS);
    }

    /** What arrived while there was no listener comes first, and an end of input is told to each new listener. */
    public void listen(Listener next) {
        onLoop(() -> {
            listener = next;
            backlog.replay(next);
            if (eofSeen) {
                next.eof();
            }
        });
    }

    /** Stops listening, and keeps these bytes and all that follows for the next listener. Call it on the event loop. */
    public void unlisten(byte[] unread) {
        listener = backlog;
        backlog.data(false, unread, 0, unread.length);
    }

    /** Completes on the event loop: with true when the peer closes the channel, with false when the connection goes. */
    public CompletableFuture<Boolean> peerClosed() {
        return peerClosed;
    }

    /** Gives the peer room for this many more bytes. */
    public IntConsumer credit() {
        return release;
    }

    public void send(boolean stderr, byte[] bytes, int offset, int length, IntConsumer credit) {
        if (loop.inEventLoop()) {
            sendQueue.data(stderr, bytes, offset, length, credit);
        } else {
            byte[] copy = Arrays.copyOfRange(bytes, offset, offset + length);
            loop.execute(() -> sendQueue.data(stderr, copy, 0, length, credit));
        }
    }

    public void endOutput() {
        onLoop(() -> sendQueue.then(() -> {
            if (!eofGiven) {
                eofGiven = true;
                control(packet(SshConstants.SSH_MSG_CHANNEL_EOF, 8));
                sendQueue.shut();
            }
        }));
    }

    /** Sends a request ahead of any bytes that wait, and asks for no answer. */
    public void tell(String name, byte[] payload) {
        onLoop(() -> control(request(name, false, payload)));
    }

    /** Sends a request, and says whether the peer granted it. */
    public CompletableFuture<Boolean> ask(String name, byte[] payload) {
        var answer = new CompletableFuture<Boolean>();
        onLoop(() -> {
            if (closeGiven || peerClosed.isDone()) {
                answer.complete(false);
            } else {
                asked.add(answer);
                control(request(name, true, payload));
            }
        });
        return answer;
    }

    /** Closes once all that was sent has left. */
    public void finish() {
        onLoop(() -> sendQueue.then(() -> {
            if (!closeGiven) {
                control(packet(SshConstants.SSH_MSG_CHANNEL_CLOSE, 8));
                closeGiven = true;
                sendQueue.shut();
                var unused = peerClosed.thenRun(() -> loop.execute(() -> close(true)));
            }
        }));
    }

    /** Closes now, and drops what has not left. */
    public void abort() {
        onLoop(sendQueue::shut);
        finish();
    }

    /** Opens the channel from this end. It completes with false when the connection is lost first. */
    CompletableFuture<Boolean> openWith(byte[] payload) {
        Buffer open = getSession().createBuffer(SshConstants.SSH_MSG_CHANNEL_OPEN, 64 + payload.length);
        open.putString(getChannelType());
        open.putUInt(getChannelId());
        open.putUInt(getLocalWindow().getSize());
        open.putUInt(getLocalWindow().getPacketSize());
        open.putRawBytes(payload);
        onLoop(() -> control(open));
        return confirmed;
    }

    Buffer packet(byte type, int size) {
        Buffer packet = getSession().createBuffer(type, size);
        packet.putUInt(getRecipient());
        return packet;
    }

    void control(Buffer packet) {
        if (!closeGiven) {
            write(packet, () -> {});
        }
    }

    /** {@code done} runs later on the event loop, whether or not the write succeeded. */
    void write(Buffer packet, Runnable done) {
        try {
            // During a rekey the library blocks other threads' data, but queues that of its own.
            IoWriteFuture written = ThreadUtils.runAsInternal(packet, getSession()::writePacket);
            written.addListener(future -> loop.execute(done));
        } catch (IOException e) {
            loop.execute(() -> {
                getSession().close(true);
                done.run();
            });
        }
    }

    /** Says whether the request is granted. */
    boolean requested(String name, Buffer payload) {
        listener.request(name, payload.getCompactData());
        return false;
    }

    /** Runs once a request has been answered. */
    void answered() {}

    private Buffer request(String name, boolean wantReply, byte[] payload) {
        Buffer packet = packet(SshConstants.SSH_MSG_CHANNEL_REQUEST, 16 + name.length() + payload.length);
        packet.putString(name);
        packet.putBoolean(wantReply);
        packet.putRawBytes(payload);
        return packet;
    }

    private void release(int count) {
        onLoop(() -> {
            unreleased += count;
            if (unreleased >= RELEASE_STEP && !closeGiven && !peerClosed.isDone()) {
                try {
                    getLocalWindow().release(unreleased);
                    unreleased = 0;
                } catch (IOException e) {
                    getSession().close(true);
                }
            }
        });
    }

    @Override
    protected void doOpen() {
        confirmed.complete(true);
    }

    @Override
    public void handleOpenSuccess(long recipient, long window, long packetSize, Buffer buffer) {
        setRecipient(recipient);
        getRemoteWindow().init(window, packetSize, getSession());
        doOpen();
    }

    @Override
    public void handleOpenFailure(Buffer buffer) {
        buffer.getInt();
        confirmed.completeExceptionally(new IOException(Visible.shortened(buffer.getString())));
        close(true);
    }

    @Override
    protected void handleChannelRequest(String name, boolean wantReply, Buffer buffer) {
        boolean granted = requested(name, buffer);
        if (wantReply) {
            control(packet(granted ? SshConstants.SSH_MSG_CHANNEL_SUCCESS : SshConstants.SSH_MSG_CHANNEL_FAILURE, 8));
        }
        answered();
    }

    @Override
    public void handleSuccess() {
        Optional.ofNullable(asked.poll()).ifPresent(answer -> answer.complete(true));
    }

    @Override
    public void handleFailure() {
        Optional.ofNullable(asked.poll()).ifPresent(answer -> answer.complete(false));
    }

    @Override
    protected void doWriteData(byte[] bytes, int offset, long length) {
        received(false, bytes, offset, length);
    }

    @Override
    protected void doWriteExtendedData(byte[] bytes, int offset, long length) {
        received(true, bytes, offset, length);
    }

    @Override
    public void handleData(Buffer buffer) throws IOException {
        super.handleData(whole(buffer, 0));
    }

    @Override
    public void handleExtendedData(Buffer buffer) throws IOException {
        super.handleExtendedData(whole(buffer, Integer.BYTES));
    }

    /** A length that reaches past its packet would pass on whatever else lies in the connection's buffer. */
    private static Buffer whole(Buffer buffer, int lengthAt) throws IOException {
        int rest = buffer.available() - lengthAt - Integer.BYTES;
        if (rest < 0 || BufferUtils.getUInt(buffer.array(), buffer.rpos() + lengthAt, Integer.BYTES) > rest) {
            throw new SshException(SshConstants.SSH2_DISCONNECT_PROTOCOL_ERROR, "Channel data is shorter than it says");
        }
        return buffer;
    }

    void received(boolean stderr, byte[] bytes, int offset, long length) {
        if (!eofSeen && length > 0) {
            listener.data(stderr, bytes, offset, (int) length);
        }
    }

    @Override
    public void handleEof() {
        if (!eofSeen) {
            eofSeen = true;
            listener.eof();
        }
    }

    @Override
    public void handleWindowAdjust(Buffer buffer) {
        getRemoteWindow().expand(buffer.getUInt());
        sendQueue.pump();
    }

    @Override
    public void handleClose() {
        ended(true);
    }

    @Override
    protected void preClose() {
        onLoop(() -> {
            closeGiven = true;
            ended(false);
        });
        super.preClose();
    }

    private void ended(boolean orderly) {
        sendQueue.shut();
        confirmed.complete(false);
        while (!asked.isEmpty()) {
            handleFailure();
        }
        peerClosed.complete(orderly);
    }
}
