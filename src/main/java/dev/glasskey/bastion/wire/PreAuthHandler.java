package dev.glasskey.bastion.wire;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.glasskey.policy.Badge;
import dev.glasskey.site.Network;
import dev.glasskey.site.PanicRoom;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.handler.codec.haproxy.HAProxyCommand;
import io.netty.handler.codec.haproxy.HAProxyMessage;
import io.netty.handler.codec.haproxy.HAProxyMessageDecoder;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.apache.sshd.common.io.IoHandler;
import org.jspecify.annotations.Nullable;

/**
 * What happens to a TCP connection before SSH begins: its true address is settled, and it takes one of a limited number
 * of places until it has logged in.
 */
final class PreAuthHandler {
    static final int WAITING = 512;
    static final int WAITING_PER_ADDRESS = 64;
    static final Duration LOGIN_TIME = Duration.ofMinutes(2);
    private static final Duration HEADER_TIME = Duration.ofSeconds(5);

    private final Supplier<PanicRoom> panicRoom;
    private final IoHandler ssh;
    private final Quota<String> byPool = new Quota<>(WAITING);
    private final PendingLogins inRooms =
            new PendingLogins(WAITING, WAITING_PER_ADDRESS, Duration.ZERO, System::nanoTime);
    private final PendingLogins elsewhere =
            new PendingLogins(WAITING, WAITING_PER_ADDRESS, Duration.ofSeconds(3), System::nanoTime);

    PreAuthHandler(Supplier<PanicRoom> panicRoom, IoHandler ssh) {
        this.panicRoom = panicRoom;
        this.ssh = ssh;
    }

    /** Gives up the connection's place, and stops its login timer. */
    static void loggedIn(SocketSession socket) {
        ((Runnable) Objects.requireNonNull(socket.getAttribute(PreAuthHandler.class))).run();
    }

    void accept(Channel socket) {
        var peer = (InetSocketAddress) socket.remoteAddress();
        if (!panicRoom.get().isBalancer(peer.getAddress())) {
            admit(socket, peer, null);
            return;
        }
        byPool.take("balancers")
                .ifPresentOrElse(
                        place -> socket.pipeline()
                                .addLast(
                                        new HAProxyMessageDecoder(),
                                        new ProxyHeaderHandler(hold(socket, place, HEADER_TIME))),
                        () -> turnAway(socket));
    }

    void admit(Channel socket, InetSocketAddress client, @Nullable Badge badge) {
        // A flood from elsewhere must not keep responders out, so the rooms have places of their own.
        Optional<Runnable> place = (panicRoom.get().roomOf(client.getAddress()).isPresent() ? inRooms : elsewhere)
                .take(client.getAddress(), () -> socket.eventLoop().execute(() -> Transport.hangUp(socket)));
        if (place.isEmpty()) {
            turnAway(socket);
            return;
        }
        var session = new SocketSession(socket, client, ssh);
        if (badge != null) {
            session.setAttribute(Badge.class, badge);
        }
        session.setAttribute(PreAuthHandler.class, hold(socket, place.get(), LOGIN_TIME));
        socket.pipeline().addLast(new FirstByteHandler(), session);
    }

    /** Closes the socket unless the result is run in time. The place is given up either way. */
    static Runnable hold(Channel socket, Runnable place, Duration limit) {
        Future<?> timer =
                socket.eventLoop().schedule(() -> Transport.hangUp(socket), limit.toMillis(), TimeUnit.MILLISECONDS);
        Runnable done = () -> {
            timer.cancel(false);
            place.run();
        };
        socket.closeFuture().addListener(closed -> done.run());
        return done;
    }

    private static void turnAway(Channel socket) {
        socket.pipeline().addLast(new ErrorHandler());
        socket.writeAndFlush(Unpooled.copiedBuffer(
                        "glasskey: [too_many] Too many connections are waiting to log in. Try again shortly.\r\n",
                        UTF_8))
                .addListener(ChannelFutureListener.CLOSE);
    }

    private static class ErrorHandler extends ChannelInboundHandlerAdapter {
        @Override
        public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
            Transport.hangUp(context.channel());
        }
    }

    /** The SSH library would wait on at the empty line that a PROXY v2 header begins with. */
    private static final class FirstByteHandler extends ChannelInboundHandlerAdapter {
        @Override
        public void channelRead(ChannelHandlerContext context, Object message) {
            if (message instanceof ByteBuf bytes && bytes.isReadable() && bytes.getByte(bytes.readerIndex()) != 'S') {
                bytes.release();
                Transport.hangUp(context.channel());
            } else {
                context.fireChannelRead(message).pipeline().remove(this);
            }
        }
    }

    /** A balancer must send a header: without one the decoder fails, and the connection is dropped. */
    private final class ProxyHeaderHandler extends ErrorHandler {
        private final Runnable done;

        ProxyHeaderHandler(Runnable done) {
            this.done = done;
        }

        @Override
        public void channelRead(ChannelHandlerContext context, Object message) {
            if (!(message instanceof HAProxyMessage header)) {
                ((ByteBuf) message).release();
                Transport.hangUp(context.channel());
                return;
            }
            // A balancer's own health check names no client, and counts as coming from the balancer.
            InetSocketAddress client = Optional.ofNullable(
                            header.command() == HAProxyCommand.PROXY ? header.sourceAddress() : null)
                    .flatMap(Network::address)
                    .map(address -> new InetSocketAddress(address, header.sourcePort()))
                    .orElse((InetSocketAddress) context.channel().remoteAddress());
            header.release();
            done.run();
            admit(context.channel(), client, null);
            context.pipeline().remove(this);
        }
    }
}
