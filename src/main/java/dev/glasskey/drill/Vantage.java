package dev.glasskey.drill;

import dev.glasskey.site.Drill;
import dev.glasskey.site.Network;
import dev.glasskey.site.PanicRoom;
import dev.glasskey.site.Room;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.net.Socket;
import java.net.SocketException;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * The source addresses on this machine that a drill connects from. Each is empty when there is no such address, and is the
 * wildcard address for the system's own choice.
 */
public record Vantage(Optional<InetAddress> inside, Optional<InetAddress> outside) {
    /** With {@code inRoom} the user says that this machine is in the room, whatever the site thinks: that is then what is tested */
    public static Vantage find(Drill drill, PanicRoom panicRoom, InetSocketAddress node, boolean inRoom) {
        Room room = panicRoom.rooms().get(String.valueOf(drill.room()));
        List<InetAddress> local = Stream.concat(
                        interfaceAddresses(),
                        Stream.ofNullable(room)
                                .flatMap(found -> found.networks().stream())
                                .map(Network::first)
                                .filter(InetAddress::isLoopbackAddress))
                .filter(address -> reaches(address, node) && !panicRoom.isBalancer(address))
                .toList();
        Optional<InetAddress> inside = drill.inside() != null
                ? Optional.of(drill.inside()).filter(address -> reaches(address, node))
                : local.stream()
                        .filter(address -> room != null && room.contains(address))
                        .findFirst();
        Optional<InetAddress> outside = drill.outside() != null
                ? Optional.of(drill.outside()).filter(address -> reaches(address, node))
                : local.stream()
                        .filter(address -> panicRoom.roomOf(address).isEmpty())
                        .findFirst();
        // In the room a NAT may stand between, so no other address of this machine can be taken to be outside it.
        return inRoom
                ? new Vantage(
                        Optional.of(new InetSocketAddress(0).getAddress()),
                        outside.filter(address -> drill.outside() != null))
                : new Vantage(inside, outside);
    }

    private static Stream<InetAddress> interfaceAddresses() {
        try {
            return NetworkInterface.networkInterfaces()
                    .flatMap(NetworkInterface::inetAddresses)
                    .filter(address -> !address.isLinkLocalAddress());
        } catch (SocketException e) {
            return Stream.empty();
        }
    }

    /** Loopback goes only with loopback. Nothing is sent to find out. */
    private static boolean reaches(InetAddress from, InetSocketAddress node) {
        InetAddress to = node.getAddress();
        if (!to.isAnyLocalAddress()
                && (from.getClass() != to.getClass() || from.isLoopbackAddress() != to.isLoopbackAddress())) {
            return false;
        }
        try (var socket = new Socket()) {
            socket.bind(new InetSocketAddress(from, 0));
            return true;
        } catch (IOException e) {
            return false;
        }
    }
}
