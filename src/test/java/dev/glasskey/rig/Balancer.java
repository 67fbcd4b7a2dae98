package dev.glasskey.rig;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.glasskey.site.Network;
import java.io.Closeable;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.ByteBuffer;

/** Passes connections to the node from one address, with a header of the test's choosing in front. */
public final class Balancer implements Closeable {
    private final ServerSocket server = new ServerSocket(0, 50, InetAddress.getLoopbackAddress());

    public Balancer(Rig rig, String from, byte[] header) throws IOException {
        EchoServer.inBackground(() -> {
            while (true) {
                Socket client = server.accept();
                Socket node = new Socket(
                        InetAddress.getLoopbackAddress(),
                        rig.port,
                        Network.address(from).orElseThrow(),
                        0);
                node.getOutputStream().write(header);
                pipe(client, node);
                pipe(node, client);
            }
        });
    }

    public static byte[] v1(String client) {
        return ("PROXY " + (client.contains(":") ? "TCP6 " + client + " ::1" : "TCP4 " + client + " 127.0.0.1")
                        + " 40000 22\r\n")
                .getBytes(UTF_8);
    }

    public static byte[] v2(String client) {
        return ByteBuffer.allocate(28)
                .put("\r\n\r\n\0\r\nQUIT\n".getBytes(UTF_8))
                .put((byte) 0x21)
                .put((byte) 0x11)
                .putShort((short) 12)
                .put(Network.address(client).orElseThrow().getAddress())
                .put(new byte[] {127, 0, 0, 1})
                .putShort((short) 4000)
                .putShort((short) 22)
                .array();
    }

    public int port() {
        return server.getLocalPort();
    }

    private static void pipe(Socket from, Socket to) {
        EchoServer.inBackground(() -> {
            try (to) {
                return from.getInputStream().transferTo(to.getOutputStream());
            }
        });
    }

    @Override
    public void close() throws IOException {
        server.close();
    }
}
