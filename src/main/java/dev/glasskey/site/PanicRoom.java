package dev.glasskey.site;

import java.net.InetAddress;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** The content of {@code panic-room-config/}. Balancers are listed here because they can vouch for a room's address. */
public record PanicRoom(
        Map<String, Room> rooms,
        Map<String, Responder> responders,
        Map<String, Responder> byKey,
        Duration max,
        List<Network> balancers) {
    static final PanicRoom EMPTY = new PanicRoom(Map.of(), Map.of(), Map.of(), Duration.ofHours(1), List.of());

    public Optional<Room> roomOf(InetAddress address) {
        return rooms.values().stream().filter(room -> room.contains(address)).findFirst();
    }

    public boolean isBalancer(InetAddress address) {
        return Network.anyContains(balancers, address);
    }
}
