package dev.glasskey.site;

import dev.glasskey.text.Code;
import dev.glasskey.text.Durations;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Visible;
import java.time.Duration;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.TreeMap;

/** Reads {@code panic-room-config/}, which refers to nothing outside itself. */
final class PanicRoomReader {
    private PanicRoomReader() {}

    static PanicRoom read(Folder folder, List<Problem> problems) {
        var documents = new Documents(folder, problems, "rooms", "responders", "breakglass", "balancers");
        var rooms = new TreeMap<String, Room>();
        for (Value.Entry entry : documents.named("rooms")) {
            rooms.put(
                    entry.name(),
                    new Room(
                            entry.name(),
                            entry.value().fields("networks").requiredList("networks", PanicRoomReader::network)));
        }
        var ring = new KeyRing();
        var responders = new TreeMap<String, Responder>();
        for (Value.Entry entry : documents.named("responders")) {
            responders.put(
                    entry.name(),
                    new Responder(
                            entry.name(), ring.read(entry.name(), entry.value().fields("keys"))));
        }
        List<Network> balancers = documents.items("balancers").stream()
                .flatMap(item -> item.as(text -> balancer(text, rooms.values())).stream())
                .toList();
        Duration max = documents
                .setting("breakglass", List.of("max"), "max", Durations::parse)
                .orElse(PanicRoom.EMPTY.max());
        return new PanicRoom(
                Collections.unmodifiableMap(rooms),
                Collections.unmodifiableMap(responders),
                ring.index(responders),
                max,
                balancers);
    }

    private static Network network(String text) {
        Network network = Network.parse(text);
        if (network.isEverything()) {
            throw new Refusal(
                    Code.USAGE,
                    Visible.quoted(text) + " covers every address.",
                    "List only the networks that are meant.");
        }
        return network;
    }

    private static Network balancer(String text, Collection<Room> rooms) {
        Network balancer = network(text);
        for (Room room : rooms) {
            if (room.networks().stream().anyMatch(balancer::overlaps)) {
                throw new Refusal(
                        Code.USAGE,
                        "The balancer " + balancer + " overlaps the room '" + room.name() + "'.",
                        "Whatever it passed on without a client's address would count as coming from the room.");
            }
        }
        return balancer;
    }
}
