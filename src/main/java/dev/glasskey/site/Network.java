package dev.glasskey.site;

import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Visible;
import inet.ipaddr.AddressStringParameters;
import inet.ipaddr.IPAddress;
import inet.ipaddr.IPAddressNetwork;
import inet.ipaddr.IPAddressString;
import inet.ipaddr.IPAddressStringParameters;
import java.net.InetAddress;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;

/** A block of IPv4 or IPv6 addresses. An IPv4-mapped address is its IPv4 address, on either side of the comparison. */
public record Network(IPAddress block) {
    private static final int MAPPED_PREFIX = 96;
    private static final IPAddressStringParameters STRICT = strict();

    /** An address that is set aside for examples, for questions about access that name no source. */
    public static final InetAddress NOWHERE = one("203.0.113.255");

    private static IPAddressStringParameters strict() {
        var builder = new IPAddressStringParameters.Builder()
                .allowEmpty(false)
                .allowAll(false)
                .allowSingleSegment(false)
                .allowPrefixOnly(false)
                .allowMask(false)
                .allow_inet_aton(false)
                .setRangeOptions(AddressStringParameters.RangeParameters.NO_RANGE);
        builder.getIPv4AddressParametersBuilder().allowLeadingZeros(false);
        builder.getIPv6AddressParametersBuilder().allowZone(false);
        return builder.toParams();
    }

    /** Reads CIDR notation, or a bare address as a network of one. */
    public static Network parse(String text) {
        IPAddress address = new IPAddressString(text.strip(), STRICT).getAddress();
        if (address == null) {
            throw new Refusal(
                    Code.USAGE,
                    Visible.quoted(text) + " is not a network.",
                    "Write it like 192.0.2.0/28, 192.0.2.7 or 2001:db8::/64.");
        }
        int prefix = Objects.requireNonNullElse(address.getNetworkPrefixLength(), address.getBitCount());
        IPAddress first = address.getLower().withoutPrefixLength();
        if (first.isIPv6() && first.toIPv6().isIPv4Mapped() && prefix >= MAPPED_PREFIX) {
            first = first.toIPv6().getEmbeddedIPv4Address();
            prefix -= MAPPED_PREFIX;
        }
        var network = new Network(first.toPrefixBlock(prefix));
        if (!network.block.getLower().withoutPrefixLength().equals(first)) {
            throw new Refusal(
                    Code.USAGE,
                    Visible.quoted(text) + " has bits set after its prefix.",
                    "Write " + network + " for the network, or " + first + " for the one address.");
        }
        return network;
    }

    /** Reads one literal address, and never asks DNS. */
    public static Optional<InetAddress> address(String text) {
        IPAddress address = new IPAddressString(text.strip(), STRICT).getAddress();
        return address == null || address.isPrefixed()
                ? Optional.empty()
                : Optional.of(unmapped(address).toInetAddress());
    }

    public static InetAddress one(String text) {
        return address(text)
                .orElseThrow(() -> new Refusal(Code.USAGE, Visible.quoted(text) + " is not one IP address.", ""));
    }

    /** A socket's own spelling of an address, which may end in an IPv6 zone. */
    public static InetAddress ofSocket(String text) {
        return one(text.replaceFirst("%.*", ""));
    }

    /** Of the host in a URL. It never asks DNS. */
    static boolean isLoopback(String host) {
        return host.equalsIgnoreCase("localhost")
                || address(host.replaceAll("[\\[\\]]", ""))
                        .filter(InetAddress::isLoopbackAddress)
                        .isPresent();
    }

    /** The usual short spelling of an address. */
    public static String spell(InetAddress address) {
        return of(address).toCanonicalString();
    }

    public static boolean anyContains(List<Network> networks, InetAddress address) {
        return networks.stream().anyMatch(network -> network.contains(address));
    }

    public boolean contains(InetAddress address) {
        return block.contains(of(address));
    }

    public InetAddress first() {
        return block.getLower().toInetAddress();
    }

    /** Its first address, its last, and the one after it: between them they fall in every stretch that a set of networks marks off. */
    public Stream<InetAddress> bounds() {
        IPAddress last = block.getUpper().withoutPrefixLength();
        return Stream.concat(
                Stream.of(first(), last.toInetAddress()),
                last.isMax() ? Stream.empty() : Stream.of(last.increment(1).toInetAddress()));
    }

    public boolean includes(Network other) {
        return block.contains(other.block);
    }

    boolean overlaps(Network other) {
        return includes(other) || other.includes(this);
    }

    boolean isEverything() {
        return block.isFullRange();
    }

    /** Wider than any one organisation's addresses. Two halves would otherwise add up to everything. */
    boolean isVast() {
        return Objects.requireNonNullElse(block.getNetworkPrefixLength(), block.getBitCount())
                < (block.isIPv4() ? 8 : 16);
    }

    private static IPAddress of(InetAddress address) {
        return unmapped(new IPAddressNetwork.IPAddressGenerator().from(address.getAddress()));
    }

    private static IPAddress unmapped(IPAddress address) {
        return address.isIPv6() && address.toIPv6().isIPv4Mapped()
                ? address.toIPv6().getEmbeddedIPv4Address()
                : address;
    }

    @Override
    public String toString() {
        return block.toCanonicalString();
    }
}
