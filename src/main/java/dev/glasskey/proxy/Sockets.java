package dev.glasskey.proxy;

import io.netty.channel.ChannelFuture;
import io.netty.handler.codec.http2.Http2Error;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.core.http.HttpVersion;
import io.vertx.core.net.impl.ConnectionBase;
import java.net.InetAddress;
import java.net.InetSocketAddress;

/** Closing at once. Vert.x's own close first waits for the peer to read what is queued, which a stalled one never does. */
final class Sockets {
    private Sockets() {}

    /** Of a connection, or of a plain TCP socket. The socket of an upgraded request is neither. */
    static void hangUp(Object connection) {
        var unused = ((ConnectionBase) connection)
                .channel()
                .pipeline()
                .firstContext()
                .close();
    }

    static ChannelFuture closing(Object connection) {
        return ((ConnectionBase) connection).channel().closeFuture();
    }

    /** Whatever a PROXY protocol header says. */
    static InetAddress peerOf(Object connection) {
        return ((InetSocketAddress) ((ConnectionBase) connection).channel().remoteAddress()).getAddress();
    }

    static boolean isWriting(Object connection) {
        var channel = ((ConnectionBase) connection).channel();
        return channel.bytesBeforeUnwritable() < channel.config().getWriteBufferHighWaterMark();
    }

    /** Over HTTP/2, the connection's other requests go on. */
    static void cut(HttpServerRequest request) {
        if (request.version() == HttpVersion.HTTP_2) {
            request.response().reset(Http2Error.CANCEL.code());
        } else {
            hangUp(request.connection());
        }
    }
}
