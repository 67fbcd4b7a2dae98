package dev.glasskey.rig;

import java.io.Closeable;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;

/** A node's way to a server on loopback, which can be cut as a network is: nothing is refused, and nothing arrives. */
public final class CuttableLink implements Closeable {
    private final ServerSocket server = new ServerSocket(0, 50, InetAddress.getLoopbackAddress());
    private final Queue<Socket> sockets = new ConcurrentLinkedQueue<>();
    private volatile boolean cut;

    public CuttableLink(int port) throws IOException {
        EchoServer.inBackground(() -> {
            while (true) {
                Socket client = server.accept();
                sockets.add(client);
                EchoServer.inBackground(() -> {
                    try (client) {
                        var far = new Socket(InetAddress.getLoopbackAddress(), port);
                        sockets.add(far);
                        EchoServer.inBackground(() -> carry(client, far));
                        return carry(far, client);
                    }
                });
            }
        });
    }

    /** What is sent over a cut cable is lost, and its far end is left open until the cable is closed. */
    private boolean carry(Socket from, Socket to) throws IOException, InterruptedException {
        to.setTcpNoDelay(true);
        byte[] block = new byte[16_384];
        try {
            for (int count = from.getInputStream().read(block);
                    count > 0;
                    count = from.getInputStream().read(block)) {
                while (cut) {
                    if (from.getInputStream().read(block) < 0) {
                        return false;
                    }
                    count = 0;
                }
                if (count == 0) {
                    break;
                }
                to.getOutputStream().write(block, 0, count);
            }
            return true;
        } finally {
            if (!cut) {
                to.close();
            }
        }
    }

    public int port() {
        return server.getLocalPort();
    }

    public void cut(boolean now) {
        cut = now;
    }

    @Override
    public void close() throws IOException {
        server.close();
        for (Socket socket : sockets) {
            socket.close();
        }
    }
}
