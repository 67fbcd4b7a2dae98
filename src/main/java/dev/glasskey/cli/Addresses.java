package dev.glasskey.cli;

import dev.glasskey.site.Network;
import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Visible;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.util.ArrayList;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The addresses that a node listens on. */
final class Addresses {
    private static final Pattern SHAPE = Pattern.compile("(?:\\[([^]]+)]|([^:]+)):(\\d{1,5})");

    private Addresses() {}

    static InetSocketAddress parse(String flag, String text) {
        Matcher parts = SHAPE.matcher(text);
        int port = parts.matches() ? Integer.parseInt(parts.group(3)) : -1;
        if (port < 0 || port > 65_535) {
            throw new Refusal(
                    Code.USAGE,
                    flag + " " + Visible.quoted(text) + " is not HOST:PORT.",
                    "Write it like 127.0.0.1:2222 or [::1]:2222.");
        }
        var address = new InetSocketAddress(Objects.requireNonNullElse(parts.group(1), parts.group(2)), port);
        if (address.isUnresolved()) {
            throw new Refusal(
                    Code.USAGE, "The host in " + flag + " " + Visible.quoted(text) + " does not resolve.", "");
        }
        return address;
    }

    /** Finds out before anything is started or written, and in one line, what the listener would find out later. */
    static void requireFree(Map<String, InetSocketAddress> byFlag) throws IOException {
        var held = new ArrayList<ServerSocket>();
        try {
            for (var each : new TreeMap<>(byFlag).entrySet()) {
                try {
                    held.add(new ServerSocket(
                            each.getValue().getPort(), 1, each.getValue().getAddress()));
                } catch (IOException e) {
                    throw new Refusal(
                            Code.IN_USE,
                            "Cannot listen on " + spell(each.getValue()) + ": " + Refusal.causeOf(e) + ".",
                            "Choose another address with " + each.getKey() + ".");
                }
            }
        } finally {
            for (ServerSocket socket : held) {
                socket.close();
            }
        }
    }

    static String spell(InetSocketAddress address) {
        String host = Network.spell(address.getAddress());
        return (host.contains(":") ? "[" + host + "]" : host) + ":" + address.getPort();
    }
}
