package dev.glasskey.bastion.wire;

import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Sizes;
import io.netty.bootstrap.Bootstrap;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.channel.AdaptiveRecvByteBufAllocator;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoop;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.WriteBufferWaterMark;
import io.netty.channel.nio.NioEventLoopGroup;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import io.netty.channel.socket.nio.NioSocketChannel;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.net.InetSocketAddress;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.apache.sshd.common.io.IoHandler;

/** The event loops, and the TCP sockets on them. */
public final class Transport implements AutoCloseable {
    /** Reading from a peer stops while this much waits to be written to it, so it cannot pile up answers that it never reads. */
    private static final WriteBufferWaterMark BACKLOG = new WriteBufferWaterMark(2 * Sizes.MIB, 4 * Sizes.MIB);

    private final EventLoopGroup loops =
            new NioEventLoopGroup(Runtime.getRuntime().availableProcessors(), new DefaultThreadFactory("ssh", true));

    ScheduledExecutorService timers() {
        return loops;
    }

    EventLoop anyLoop() {
        return loops.next();
    }

    Channel listen(InetSocketAddress address, Consumer<Channel> onAccepted) {
        ChannelFuture bound = new ServerBootstrap()
                .group(loops)
                .channel(NioServerSocketChannel.class)
                .option(ChannelOption.SO_BACKLOG, 1024)
                .childHandler(initializer(onAccepted))
                .bind(address)
                .awaitUninterruptibly();
        if (!bound.isSuccess()) {
            throw new Refusal(
                    Code.IN_USE,
                    "Cannot listen for SSH on " + address.getHostString() + ":" + address.getPort() + ": "
                            + Refusal.causeOf(bound.cause()) + ".",
                    "Choose another address with --ssh.");
        }
        return bound.channel();
    }

    static ChannelFuture connect(EventLoop loop, InetSocketAddress address, IoHandler handler) {
        return new Bootstrap()
                .group(loop)
                .channel(NioSocketChannel.class)
                .handler(initializer(socket -> socket.pipeline().addLast(new SocketSession(socket, address, handler))))
                .connect(address);
    }

    /** Nothing is left to do about a close that fails. */
    static void hangUp(Channel socket) {
        var unused = socket.close();
    }

    private static ChannelInitializer<Channel> initializer(Consumer<Channel> setUp) {
        return new ChannelInitializer<>() {
            @Override
            protected void initChannel(Channel socket) {
                socket.config().setOption(ChannelOption.TCP_NODELAY, true);
                socket.config().setOption(ChannelOption.SO_KEEPALIVE, true);
                socket.config()
                        .setWriteBufferWaterMark(BACKLOG)
                        .setRecvByteBufAllocator(new AdaptiveRecvByteBufAllocator(512, 2048, 256 * Sizes.KIB));
                setUp.accept(socket);
            }
        };
    }

    @Override
    public void close() {
        loops.shutdownGracefully(0, 2, TimeUnit.SECONDS).awaitUninterruptibly();
    }
}
