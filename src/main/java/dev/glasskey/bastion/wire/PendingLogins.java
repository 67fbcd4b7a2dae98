package dev.glasskey.bastion.wire;

import java.net.InetAddress;
import java.time.Duration;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.LongSupplier;

/**
 * The connections that have not logged in yet. When it is full, one that has had its chance makes way for the new one,
 * so that holding places keeps no one out.
 */
final class PendingLogins {
    private final int limit;
    private final int limitPerAddress;
    private final Duration chance;
    private final LongSupplier nanos;
    private final Map<InetAddress, Set<Slot>> byAddress = new HashMap<>();
    private int count;

    private static final class Slot {
        final InetAddress address;
        final long since;
        final Runnable evict;

        Slot(InetAddress address, long since, Runnable evict) {
            this.address = address;
            this.since = since;
            this.evict = evict;
        }
    }

    /** @param chance how long a connection keeps its place against others from the same address */
    PendingLogins(int limit, int limitPerAddress, Duration chance, LongSupplier nanos) {
        this.limit = limit;
        this.limitPerAddress = limitPerAddress;
        this.chance = chance;
        this.nanos = nanos;
    }

    /** Running the result, once or more, gives the place back. {@code evict} is run if it is taken away, and may not block. */
    synchronized Optional<Runnable> take(InetAddress address, Runnable evict) {
        long now = nanos.getAsLong();
        Set<Slot> own = byAddress.getOrDefault(address, Set.of());
        if (own.size() >= limitPerAddress || count >= limit) {
            Set<Slot> largest = own.size() >= limitPerAddress
                    ? own
                    : Collections.max(
                            byAddress.values(),
                            Comparator.<Set<Slot>>comparingInt(Set::size)
                                    .thenComparingLong(
                                            places -> now - places.iterator().next().since));
            Slot oldest = largest.iterator().next();
            if (largest.size() <= own.size() + 1 && now - oldest.since < chance.toNanos()) {
                return Optional.empty();
            }
            giveBack(oldest);
            oldest.evict.run();
        }
        var slot = new Slot(address, now, evict);
        byAddress.computeIfAbsent(address, unused -> new LinkedHashSet<>()).add(slot);
        count++;
        return Optional.of(() -> giveBack(slot));
    }

    private synchronized void giveBack(Slot slot) {
        Set<Slot> places = byAddress.get(slot.address);
        if (places != null && places.remove(slot)) {
            count--;
            if (places.isEmpty()) {
                byAddress.remove(slot.address);
            }
        }
    }
}
