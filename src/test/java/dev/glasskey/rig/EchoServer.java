package dev.glasskey.rig;

import java.io.Closeable;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.concurrent.Callable;
import java.util.concurrent.FutureTask;

/** A TCP server on loopback that sends back what it gets, as something to tunnel to. */
public final class EchoServer implements Closeable {
    private final ServerSocket server;
    private final Thread acceptor;

    public EchoServer(int port) throws IOException {
        server = new ServerSocket(port, 50, InetAddress.getLoopbackAddress());
        acceptor = inBackground(() -> {
            while (true) {
                Socket client = server.accept();
                inBackground(() -> {
                    try (client) {
                        return client.getInputStream().transferTo(client.getOutputStream());
                    }
                });
            }
        });
    }

    /** The work ends when a socket is closed under it. */
    public static Thread inBackground(Callable<?> work) {
        var thread = new Thread(new FutureTask<>(work));
        thread.setDaemon(true);
        thread.start();
        return thread;
    }

    /** The port is free only once the thread that waits on it has left. */
    @Override
    public void close() throws IOException {
        server.close();
        Call.unchecked(() -> {
            acceptor.join();
            return null;
        });
    }
}
