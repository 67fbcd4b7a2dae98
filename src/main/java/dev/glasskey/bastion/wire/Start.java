package dev.glasskey.bastion.wire;

import static java.nio.charset.StandardCharsets.UTF_8;

/** What a client wants of a channel. */
public sealed interface Start {
    record Shell() implements Start {}

    /** The bytes as they were sent, which need not be text. */
    @SuppressWarnings("ArrayRecordComponent") // passed along and never compared
    record Exec(byte[] command) implements Start {
        public String text() {
            return new String(command, UTF_8);
        }
    }

    record Subsystem(String name) implements Start {}

    record Tunnel(String host, int port) implements Start {}
}
