package dev.glasskey.bastion.wire;

import dev.glasskey.text.Sizes;
import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoop;
import io.netty.channel.socket.nio.NioChannelOption;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.util.ArrayList;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import jdk.net.ExtendedSocketOptions;
import org.apache.sshd.common.future.CloseFuture;
import org.apache.sshd.common.future.DefaultCloseFuture;
import org.apache.sshd.common.future.SshFutureListener;
import org.apache.sshd.common.io.AbstractIoWriteFuture;
import org.apache.sshd.common.io.IoHandler;
import org.apache.sshd.common.io.IoService;
import org.apache.sshd.common.io.IoSession;
import org.apache.sshd.common.io.IoWriteFuture;
import org.apache.sshd.common.session.Session;
import org.apache.sshd.common.util.Readable;
import org.apache.sshd.common.util.buffer.Buffer;
import org.jspecify.annotations.Nullable;

/**
 * A Netty socket as the SSH library sees it. The library's own transport keeps a read buffer for each connection, makes
 * one system call for each packet, and cannot keep two connections on one thread.
 */
final class SocketSession extends ChannelInboundHandlerAdapter implements IoSession {
    private static final AtomicLong IDS = new AtomicLong();
    /** The library moves all that is left of its input after each packet, so it is fed little at a time. */
    private static final int SLICE = 16 * Sizes.KIB;

    private static final int HANDSHAKE_READS = 24;
    private static final ChannelOption<Boolean> QUICK_ACK = NioChannelOption.of(ExtendedSocketOptions.TCP_QUICKACK);

    private final long id = IDS.incrementAndGet();
    private final Channel socket;
    private final InetSocketAddress peer;
    private final IoHandler handler;
    private final Map<Object, Object> attributes = new ConcurrentHashMap<>();
    private final CloseFuture closed = new DefaultCloseFuture(this, null);
    /** Packets are encrypted in order under the library's lock, on any thread, and must leave in that order. */
    private final Queue<Write> writes = new ConcurrentLinkedQueue<>();

    private final AtomicBoolean flushDue = new AtomicBoolean();
    private volatile boolean closing;
    private boolean started;
    private int reads;

    private static final class Write extends AbstractIoWriteFuture {
        final Buffer packet;

        Write(Buffer packet) {
            super("packet", null);
            this.packet = packet;
        }
    }

    /** @param peer the client's address, which behind a balancer is not the socket's */
    SocketSession(Channel socket, InetSocketAddress peer, IoHandler handler) {
        this.socket = socket;
        this.peer = peer;
        this.handler = handler;
    }

    static SocketSession of(Session session) {
        return (SocketSession) session.getIoSession();
    }

    EventLoop loop() {
        return socket.eventLoop();
    }

    @Override
    public void handlerAdded(ChannelHandlerContext context) throws Exception {
        if (socket.isActive()) {
            channelActive(context);
        }
    }

    @Override
    public void channelActive(ChannelHandlerContext context) throws Exception {
        if (!started) {
            started = true;
            handler.sessionCreated(this);
        }
    }

    @Override
    public void channelRead(ChannelHandlerContext context, Object message) throws Exception {
        var bytes = (ByteBuf) message;
        try {
            // OpenSSH holds back its second small packet until the first is acknowledged, which by default takes 40 ms.
            if (reads < HANDSHAKE_READS) {
                reads++;
                socket.config().setOption(QUICK_ACK, true);
            }
            while (bytes.isReadable() && !closing) {
                handler.messageReceived(
                        this,
                        Readable.readable(bytes.readSlice(Math.min(SLICE, bytes.readableBytes()))
                                .nioBuffer()));
            }
        } finally {
            bytes.release();
        }
    }

    @Override
    public void channelWritabilityChanged(ChannelHandlerContext context) {
        socket.config().setAutoRead(socket.isWritable());
    }

    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
        try {
            handler.exceptionCaught(this, cause);
        } catch (Exception noSession) {
            // Closing is all that is left to do.
        }
        close(true);
    }

    @Override
    public void channelInactive(ChannelHandlerContext context) throws Exception {
        closing = true;
        closed.setClosed();
        handler.sessionClosed(this);
    }

    @Override
    public IoWriteFuture writeBuffer(Buffer packet) {
        var write = new Write(packet);
        writes.add(write);
        if (flushDue.compareAndSet(false, true)) {
            loop().execute(this::flush);
        }
        return write;
    }

    private void flush() {
        flushDue.set(false);
        var batch = new ArrayList<Write>();
        int size = 0;
        for (Write write = writes.poll(); write != null; write = writes.poll()) {
            batch.add(write);
            size += write.packet.available();
        }
        if (size > 0) {
            ByteBuf bytes = socket.alloc().ioBuffer(size);
            batch.forEach(
                    write -> bytes.writeBytes(write.packet.array(), write.packet.rpos(), write.packet.available()));
            socket.writeAndFlush(bytes)
                    .addListener(
                            done -> batch.forEach(write -> write.setValue(done.isSuccess() ? true : done.cause())));
        }
    }

    @Override
    public CloseFuture close(boolean immediately) {
        closing = true;
        loop().execute(() -> {
            flush();
            Transport.hangUp(socket);
        });
        return closed;
    }

    @Override
    public void addCloseFutureListener(SshFutureListener<CloseFuture> listener) {
        closed.addListener(listener);
    }

    @Override
    public void removeCloseFutureListener(SshFutureListener<CloseFuture> listener) {
        closed.removeListener(listener);
    }

    @Override
    public boolean isClosed() {
        return closed.isClosed();
    }

    @Override
    public boolean isClosing() {
        return closing;
    }

    @Override
    public long getId() {
        return id;
    }

    @Override
    public InetSocketAddress getRemoteAddress() {
        return peer;
    }

    @Override
    public SocketAddress getLocalAddress() {
        return socket.localAddress();
    }

    @Override
    public SocketAddress getAcceptanceAddress() {
        return socket.localAddress();
    }

    @Override
    public @Nullable Object getAttribute(Object key) {
        return attributes.get(key);
    }

    @Override
    public @Nullable Object setAttribute(Object key, Object value) {
        return attributes.put(key, value);
    }

    @Override
    public @Nullable Object setAttributeIfAbsent(Object key, Object value) {
        return attributes.putIfAbsent(key, value);
    }

    @Override
    public @Nullable Object removeAttribute(Object key) {
        return attributes.remove(key);
    }

    /** The library asks for it only to count a user's sessions, which is not switched on. */
    @Override
    public @Nullable IoService getService() {
        return null;
    }

    @Override
    public void shutdownOutputStream() {
        close(false);
    }

    @Override
    public void suspendRead() {
        socket.config().setAutoRead(false);
    }

    @Override
    public void resumeRead() {
        socket.config().setAutoRead(true);
    }
}
