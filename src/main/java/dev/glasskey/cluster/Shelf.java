package dev.glasskey.cluster;

import java.time.Instant;
import org.jspecify.annotations.Nullable;

/** The writing end of one topic of replicated state. Putting one never waits: it reaches the other nodes when the database allows. */
public interface Shelf<T> {
    /** Of two values under one id, the one with the later stamp wins everywhere. It is forgotten once it expires. */
    void put(String id, T value, Instant stamp, @Nullable Instant expires);
}
