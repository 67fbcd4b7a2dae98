package dev.glasskey.doctor;

import dev.glasskey.site.Network;
import dev.glasskey.site.PanicRoom;
import dev.glasskey.site.Room;
import dev.glasskey.site.Sink;
import dev.glasskey.site.Topic;
import dev.glasskey.text.Refusal;
import java.net.InetAddress;
import java.util.List;
import java.util.Optional;

/** Whether the glass can be broken, and whether anyone would hear it. */
final class RoomCheck {
    private RoomCheck() {}

    static void run(PanicRoom panicRoom, CheckResults results) {
        if (panicRoom.rooms().isEmpty()) {
            results.fail(
                    "There is no panic room, so the glass cannot be broken.",
                    "List one under rooms in panic-room-config/.");
        }
        panicRoom.rooms().values().stream()
                .filter(room -> hasLoopback(room.networks()))
                .forEach(room -> results.warn(
                        "The room " + room.name()
                                + " holds a loopback address, so whoever can connect from the node itself is in it.",
                        "Outside a trial, list only the room's own networks."));
        if (hasLoopback(panicRoom.balancers())) {
            results.warn(
                    "A balancer is on loopback, so any program on the node can name a room as its client's address.",
                    "Keep other users off the node, or move the balancer.");
        }
        responders(panicRoom, results);
        sinks(panicRoom, results);
        results.okUnlessFailed("Rooms: %d, responders with a key: %d, balancers: %d."
                .formatted(
                        panicRoom.rooms().size(),
                        panicRoom.able().size(),
                        panicRoom.balancers().size()));
    }

    /** Whether someone whom the node sees at this address could break the glass. */
    static void place(PanicRoom panicRoom, InetAddress address, CheckResults results) {
        Optional<Room> room = panicRoom.roomOf(address);
        if (room.isPresent()) {
            results.ok("It is in the room " + room.get().name() + ".");
        } else if (panicRoom.isBalancer(address)) {
            results.fail(
                    "It is a balancer, and so in no room.",
                    "Have it pass its clients' addresses on, with the PROXY protocol for SSH, and ask about one of those.");
        } else {
            results.fail(
                    "It is in no room.",
                    "Add it to a room's networks. Behind NAT, list the address that the node sees: `whoami` shows it.");
        }
    }

    private static boolean hasLoopback(List<Network> networks) {
        return networks.stream().anyMatch(network -> network.first().isLoopbackAddress());
    }

    private static void responders(PanicRoom panicRoom, CheckResults results) {
        String mend = "Add responders and their keys in panic-room-config/.";
        int able = panicRoom.able().size();
        if (able < (panicRoom.soloAfter() == null ? 2 : 1)) {
            results.fail("Responders with a key: " + able + ", so no breakglass command can be approved.", mend);
        } else if (able < panicRoom.leastResponders()) {
            results.warn(
                    "Responders with a key: " + able + ", and the site wants " + panicRoom.leastResponders() + ".",
                    mend);
        }
        panicRoom.responders().values().stream()
                .filter(responder -> responder.keys().isEmpty())
                .forEach(responder -> results.warn(
                        "The responder " + responder.name() + " has no key.",
                        "List one under their name: a key in policy/ does not count."));
    }

    private static void sinks(PanicRoom panicRoom, CheckResults results) {
        if (panicRoom.sinks().values().stream().noneMatch(sink -> sink.topics().contains(Topic.BREAKGLASS))) {
            results.warn("No sink takes breakglass alerts.", "Add one under alerts in panic-room-config/.");
        }
        for (Sink sink : panicRoom.sinks().values()) {
            try {
                sink.address(System::getenv);
                sink.key(System::getenv);
            } catch (Refusal refusal) {
                results.warn(
                        "Alerts cannot go to " + sink.name() + ". " + refusal.why(),
                        "Set the variable for the node, and for `doctor`.");
            }
        }
    }
}
