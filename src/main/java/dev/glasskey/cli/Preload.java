package dev.glasskey.cli;

import java.time.Instant;
import dev.glasskey.text.Json;
import java.util.Map;
import dev.glasskey.site.Network;
import dev.glasskey.credential.SshKeys;
import dev.glasskey.bastion.wire.Transport;
/** Most of a node's start is the loading of libraries that have nothing to do with each other, so they load side by side. */
final class Preload {
    private Preload() {}

    static void begin() {
        inBackground(SshKeys::generate);
        inBackground(() -> {
            Json.write(Map.of("", Instant.EPOCH));
            Network.parse("::1");
        });
        inBackground(() -> new Transport().close());
    }

    private static void inBackground(Runnable loading) {
        var thread = new Thread(loading, "preload");
        thread.setDaemon(true);
        thread.start();
    }
}
