package dev.glasskey.bastion.wire;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.glasskey.policy.Badge;
import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.handler.codec.ByteToMessageDecoder;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.security.SecureRandom;
import java.time.Duration;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * A loopback listener for SSH over a WebSocket, by which the proxy passes on the client's real address and device. The
 * listener is on loopback, and admits only a connection that begins with a ticket.
 */
public final class SideDoor {
    private static final int TICKET_LENGTH = 32;
    private static final Duration TICKET_LIFE = Duration.ofSeconds(10);
    private static final SecureRandom RANDOM = new SecureRandom();

    private final Transport transport;
    private final PreAuthHandler preAuth;
    private final InetSocketAddress address;
    private final Map<String, ForwardedClient> expected = new ConcurrentHashMap<>();

    /** Connect to the door, and write the secret before anything else. */
    public record Ticket(InetSocketAddress door, String secret) {
        @Override
        public String toString() {
            return "a ticket";
        }
    }

    private record ForwardedClient(
            InetSocketAddress client, @Nullable Badge badge) {}

    SideDoor(Transport transport, PreAuthHandler preAuth) {
        this.transport = transport;
        this.preAuth = preAuth;
        address = (InetSocketAddress) transport
                .listen(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), this::accept)
                .localAddress();
    }

    public Ticket ticket(InetSocketAddress client, @Nullable Badge badge) {
        byte[] random = new byte[TICKET_LENGTH / 2];
        RANDOM.nextBytes(random);
        String secret = HexFormat.of().formatHex(random);
        expected.put(secret, new ForwardedClient(client, badge));
        var unused = transport
                .timers()
                .schedule(() -> expected.remove(secret), TICKET_LIFE.toMillis(), TimeUnit.MILLISECONDS);
        return new Ticket(address, secret);
    }

    private void accept(Channel socket) {
        Runnable inTime = PreAuthHandler.hold(socket, () -> {}, TICKET_LIFE);
        socket.pipeline().addLast(new ByteToMessageDecoder() {
            @Override
            protected void decode(ChannelHandlerContext context, ByteBuf bytes, List<Object> out) {
                if (bytes.readableBytes() >= TICKET_LENGTH) {
                    ForwardedClient arrival = expected.remove(
                            bytes.readCharSequence(TICKET_LENGTH, US_ASCII).toString());
                    if (arrival == null) {
                        bytes.clear();
                        Transport.hangUp(socket);
                    } else {
                        inTime.run();
                        preAuth.admit(socket, arrival.client(), arrival.badge());
                        context.pipeline().remove(this);
                    }
                }
            }

            @Override
            public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
                Transport.hangUp(socket);
            }
        });
    }
}
