package dev.glasskey.proxy;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.glasskey.demo.Sandbox;
import dev.glasskey.rig.ProxyRig;
import dev.glasskey.rig.Rig;
import dev.glasskey.site.Network;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.net.SocketException;
import java.util.List;
import javax.net.ssl.SSLException;
import org.junit.jupiter.api.Test;

/** A balancer that passes TLS through, so that the proxy sees both the device and the room. */
class BalancerIT {
    private final ProxyRig other = ProxyRig.shared();
    private final int port = Rig.freePort();

    private String ask(String from, String claimed, String headers) throws IOException {
        try (var plain = new Socket(InetAddress.getLoopbackAddress(), port, Network.one(from), 0)) {
            plain.setSoTimeout(30_000);
            plain.getOutputStream().write(("PROXY TCP4 " + claimed + " 127.0.0.1 5000 443\r\n").getBytes(UTF_8));
            Socket tls = other.tls().getSocketFactory().createSocket(plain, "127.0.0.1", port, true);
            tls.getOutputStream()
                    .write(("GET / HTTP/1.1\r\nHost: wiki.localhost\r\n" + headers + "\r\n").getBytes(UTF_8));
            return ProxyRig.readUntil(tls, "\r\n").strip();
        } catch (SocketException | SSLException cut) {
            return "";
        }
    }

    @Test
    void room_isWhatAListedBalancersProxyHeaderSays_andNothingElse() throws IOException {
        try (var rig = new Rig()) {
            rig.write(
                    "site/bastion/apps.yaml",
                    "apps: {wiki: {host: wiki.localhost, upstream: 'http://127.0.0.1:" + other.twin.port + "'}}");
            rig.serve("--proxy", "127.0.0.1:" + port, "--proxy-cert", other.pem("proxy"), "--proxy-balancer", "tcp");
            String pass = "Authorization: Bearer "
                    + rig.user("u0").breakGlass().get("token").asText() + "\r\n";
            String forged = pass + "X-Forwarded-For: " + Sandbox.ROOM + "\r\n";
            assertThat(List.of(
                            ask(Rig.BALANCER, Sandbox.ROOM, pass),
                            ask(Rig.BALANCER, "192.0.2.7", forged),
                            ask(Rig.BALANCER, Rig.BALANCER, forged),
                            ask(Sandbox.HERE, Sandbox.ROOM, pass)))
                    .containsExactly("HTTP/1.1 200 OK", "HTTP/1.1 403 Forbidden", "HTTP/1.1 403 Forbidden", "");
        }
    }
}
