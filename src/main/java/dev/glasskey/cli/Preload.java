package dev.glasskey.cli;

import dev.glasskey.bastion.wire.Transport;
import dev.glasskey.credential.SshKeys;
import dev.glasskey.site.Network;
import dev.glasskey.text.Json;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.slf4j.LoggerFactory;

/**
 * Most of a node's start is the loading of libraries that have nothing to do with each other, so they load side by side.
 * Two threads that initialise the same library can deadlock, so each library has one thread, and nothing else may use
 * them until {@link #await}.
 */
final class Preload {
    private static final List<Thread> THREADS = new ArrayList<>();

    private Preload() {}

    static void begin() {
        // Logging is the one thing that they share.
        LoggerFactory.getILoggerFactory();
        inBackground(SshKeys::generate);
        inBackground(() -> {
            Json.write(Map.of("", Instant.EPOCH));
            Network.parse("::1");
        });
        inBackground(() -> new Transport().close());
    }

    static void await() throws InterruptedException {
        for (Thread thread : THREADS) {
            thread.join();
        }
    }

    private static void inBackground(Runnable loading) {
        var thread = new Thread(loading, "preload");
        thread.setDaemon(true);
        thread.start();
        THREADS.add(thread);
    }
}
