package dev.glasskey.site;

import static org.assertj.core.api.Assertions.assertThat;

import dev.glasskey.rig.Sites;
import java.io.IOException;
import java.math.BigInteger;
import java.net.Inet6Address;
import java.net.InetAddress;
import java.nio.ByteBuffer;
import java.util.Arrays;
import net.jqwik.api.Assume;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class NetworkTest {
    private static byte[] bytes(BigInteger value, int length) {
        byte[] padded = value.setBit(8 * length).toByteArray();
        return Arrays.copyOfRange(padded, padded.length - length, padded.length);
    }

    private static InetAddress mapped(byte[] v4) throws IOException {
        return Inet6Address.getByAddress(
                null,
                ByteBuffer.allocate(16).putShort(10, (short) -1).put(12, v4).array(),
                -1);
    }

    @Property(seed = "11", tries = 2000)
    void contains_isAComparisonOfTheLeadingBits(
            @ForAll long high,
            @ForAll long low,
            @ForAll boolean v6,
            @ForAll @IntRange(min = 1, max = 128) int length,
            @ForAll @IntRange(max = 127) int flipped)
            throws IOException {
        int bits = v6 ? 128 : 32;
        int prefix = (length - 1) % bits + 1;
        BigInteger inside = new BigInteger(
                        1, ByteBuffer.allocate(16).putLong(high).putLong(low).array(), 16 - bits / 8, bits / 8)
                .setBit(v6 ? 125 : 0);
        BigInteger first = inside.shiftRight(bits - prefix).shiftLeft(bits - prefix);
        String text = InetAddress.getByAddress(bytes(first, bits / 8)).getHostAddress();
        Network network = Network.parse(text + "/" + prefix);
        int bit = flipped % bits;
        byte[] probe = bytes(inside.flipBit(bit), bits / 8);
        Assume.that(!v6 || InetAddress.getByAddress(probe) instanceof Inet6Address);

        assertThat(network.contains(InetAddress.getByAddress(probe))).isEqualTo(bit < bits - prefix);
        if (v6) {
            assertThat(network.contains(InetAddress.getByAddress(Arrays.copyOf(probe, 4))))
                    .isFalse();
        } else {
            assertThat(network.contains(mapped(probe))).isEqualTo(bit < bits - prefix);
            assertThat(Network.parse("::ffff:" + text + "/" + (96 + prefix))).isEqualTo(network);
            assertThat(network.contains(InetAddress.getByAddress(
                            ByteBuffer.allocate(16).put(12, probe).array())))
                    .isFalse();
        }
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "",
                "*",
                "10",
                "10.1",
                "010.0.0.1",
                "0x7f.0.0.1",
                "10.0.0.*",
                "10.0.0.1-9",
                "10.0.0.0/33",
                "10.0.0.0/255.0.255.0",
                "/8",
                "fe80::1%eth0",
                "localhost",
                "10.0.0.256"
            })
    void ambiguousSpelling_isRefused(String text) {
        assertThat(Sites.outcome(() -> Network.parse(text))).isEqualTo("usage");
        assertThat(Network.address(text)).isEmpty();
    }

    @Test
    void bareAddress_isANetworkOfOne() {
        assertThat(Network.parse("192.0.2.7")).isEqualTo(Network.parse("192.0.2.7/32"));
    }
}
