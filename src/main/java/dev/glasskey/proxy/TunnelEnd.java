package dev.glasskey.proxy;

import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelOption;
import io.netty.channel.socket.ChannelInputShutdownEvent;
import io.netty.channel.socket.DuplexChannel;
import io.vertx.core.net.NetSocket;
import io.vertx.core.net.impl.ConnectionBase;
import java.util.List;

/** One end of a TCP tunnel, whose peer may stop sending and still wait for the answer. Vert.x would close it then. */
public final class TunnelEnd {
    private final NetSocket socket;
    private final DuplexChannel channel;
    private boolean peerStopped;
    private boolean stopped;

    /**
     * Make it before the socket is next read.
     *
     * @param connection the socket itself, or the HTTP connection that it was upgraded from
     */
    public TunnelEnd(NetSocket socket, Object connection) {
        this.socket = socket.pause();
        channel = (DuplexChannel) ((ConnectionBase) connection).channel();
        if (channel.isOpen()) {
            channel.config().setOption(ChannelOption.ALLOW_HALF_CLOSURE, true);
            channel.pipeline().addBefore(channel.pipeline().lastContext().name(), null, new Marker());
        }
    }

    /** Closes both once each has stopped sending, or either has gone. */
    public List<Pump> join(TunnelEnd other, Runnable onEnd) {
        List<Pump> pumps = Pump.join(socket, socket, other.socket, onEnd);
        pumps.get(0).onEmptyChunk(() -> passStop(other));
        pumps.get(1).onEmptyChunk(() -> other.passStop(this));
        return pumps;
    }

    private void passStop(TunnelEnd to) {
        if (peerStopped) {
            // Shutting the output would drop what is still queued.
            var unused = to.channel.writeAndFlush(Unpooled.EMPTY_BUFFER).addListener(written -> {
                to.stopped = true;
                var ignored = to.channel.shutdownOutput();
                if (stopped || !written.isSuccess()) {
                    socket.close();
                    to.socket.close();
                }
            });
        }
    }

    /** The peer's stop travels as an empty chunk, so that it keeps its place behind what a paused socket holds. */
    private final class Marker extends ChannelInboundHandlerAdapter {
        @Override
        public void userEventTriggered(ChannelHandlerContext context, Object event) {
            if (event instanceof ChannelInputShutdownEvent) {
                peerStopped = true;
                context.fireChannelRead(Unpooled.EMPTY_BUFFER).fireChannelReadComplete();
            }
            context.fireUserEventTriggered(event);
        }
    }
}
