package dev.glasskey.site;

import java.net.InetAddress;
import java.util.List;

/** A panic room: the networks from which the glass can be broken. */
public record Room(String name, List<Network> networks) {
    public boolean contains(InetAddress address) {
        return Network.anyContains(networks, address);
    }
}
