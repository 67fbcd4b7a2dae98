package dev.glasskey.siem;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.glasskey.connector.Failure;
import dev.glasskey.connector.Trust;
import dev.glasskey.journal.Field;
import dev.glasskey.site.Siem;
import dev.glasskey.text.Durations;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Sizes;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.SocketTimeoutException;
import java.net.URI;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.SSLSocket;

/**
 * RFC 5424 messages with octet counting, over TCP or TLS. Syslog acknowledges nothing, and a write succeeds even to a
 * receiver that is gone. So each batch has a connection of its own, and counts as delivered only when the receiver
 * answers our close with its own: one that closes with bytes unread resets the connection instead.
 */
final class Syslog implements SiemClient {
    private static final int AUTHPRIV = 10 * 8;
    private static final int WARNING = 4;
    private static final int INFORMATIONAL = 6;
    private static final Pattern NOTABLE =
            Pattern.compile("(breakglass|secret|tripwire)\\..*|.*\\.(refused|damaged|gap|overdue)");

    /** A balancer with nothing behind it accepts and then closes, which must not be taken for the answer. */
    private static final Duration STAYS_OPEN = Duration.ofMillis(250);

    private final Siem siem;
    private final Duration patience;

    Syslog(Siem siem, Duration patience) {
        this.siem = siem;
        this.patience = patience;
    }

    @Override
    public void send(List<OutgoingRecord> batch) throws Failure {
        URI address = siem.endpoint().address(System::getenv);
        boolean tls = address.getScheme().equals("syslogs");
        String host = address.getHost().replaceAll("[\\[\\]]", "");
        int port = address.getPort() >= 0 ? address.getPort() : tls ? 6514 : 514;
        var over = new CompletableFuture<Boolean>();
        try (var plain = new Socket()) {
            // A write has no time limit of its own.
            var unused = over.completeOnTimeout(false, patience.toMillis(), TimeUnit.MILLISECONDS)
                    .thenRun(() -> hangUp(plain));
            plain.connect(new InetSocketAddress(host, port));
            Socket socket = tls ? secured(plain, host, port) : plain;
            OutputStream out = new BufferedOutputStream(socket.getOutputStream(), 16 * Sizes.KIB);
            for (OutgoingRecord each : batch) {
                byte[] message = message(each);
                out.write((message.length + " ").getBytes(UTF_8));
                out.write(message);
            }
            out.flush();
            confirm(socket);
        } catch (IOException e) {
            throw new Failure(
                    Failure.Mode.BROKEN,
                    over.isDone()
                            ? "it did not take the records and close within " + Durations.format(patience)
                            : "the connection failed: " + Refusal.causeOf(e));
        } finally {
            over.complete(true);
        }
    }

    private Socket secured(Socket plain, String host, int port) throws IOException, Failure {
        var socket = (SSLSocket) Trust.of(siem.endpoint()).getSocketFactory().createSocket(plain, host, port, true);
        SSLParameters parameters = socket.getSSLParameters();
        parameters.setEndpointIdentificationAlgorithm("HTTPS");
        socket.setSSLParameters(parameters);
        socket.startHandshake();
        return socket;
    }

    private static void confirm(Socket socket) throws IOException {
        socket.setSoTimeout((int) STAYS_OPEN.toMillis());
        try {
            throw new IOException(
                    socket.getInputStream().read() < 0 ? "it closed first" : "it answered, which syslog never does");
        } catch (SocketTimeoutException stillOpen) {
            socket.setSoTimeout(0);
        }
        socket.shutdownOutput();
        if (socket.getInputStream().read() >= 0) {
            throw new IOException("it answered, which syslog never does");
        }
    }

    private static void hangUp(Socket socket) {
        try {
            socket.close();
        } catch (IOException e) {
            // It is of no more use either way.
        }
    }

    private byte[] message(OutgoingRecord outgoing) {
        String kind = outgoing.entry().text(Field.KIND);
        String header = "<" + (AUTHPRIV + (NOTABLE.matcher(kind).matches() ? WARNING : INFORMATIONAL)) + ">1 "
                + outgoing.entry().time() + " " + word(outgoing.node(), 255) + " glasskey - " + word(kind, 32) + " - ";
        return (header + outgoing.json(siem.largest() - header.length())).getBytes(UTF_8);
    }

    private static String word(String text, int longest) {
        String plain = text.isEmpty() ? "-" : text.replaceAll("[^!-~]", "_");
        return plain.substring(0, Math.min(plain.length(), longest));
    }
}
