package dev.glasskey.site;

import java.net.InetAddress;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The content of {@code panic-room-config/}. Balancers are listed here because they can vouch for a room's address, and
 * sinks because alerts must go out when the policy is broken.
 *
 * @param soloAfter how long a command waits for a peer before its author may confirm it, if ever
 * @param secrets the JWE under each name
 */
public record PanicRoom(
        Map<String, Room> rooms,
        Map<String, Responder> responders,
        Map<String, Responder> byKey,
        Duration max,
        @Nullable Duration soloAfter,
        int leastResponders,
        List<Network> balancers,
        Map<String, Sink> sinks,
        Map<String, String> secrets) {
    static final PanicRoom EMPTY =
            new PanicRoom(Map.of(), Map.of(), Map.of(), Duration.ofHours(1), null, 2, List.of(), Map.of(), Map.of());

    /** The names of the responders who have a key. */
    public List<String> able() {
        return responders.values().stream()
                .filter(responder -> !responder.keys().isEmpty())
                .map(Responder::name)
                .toList();
    }

    public Optional<Room> roomOf(InetAddress address) {
        return rooms.values().stream().filter(room -> room.contains(address)).findFirst();
    }

    public boolean isUsable() {
        return !rooms.isEmpty() && !able().isEmpty();
    }

    public boolean isBalancer(InetAddress address) {
        return Network.anyContains(balancers, address);
    }
}
