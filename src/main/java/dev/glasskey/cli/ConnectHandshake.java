package dev.glasskey.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import dev.glasskey.text.Code;
import dev.glasskey.text.Json;
import dev.glasskey.text.ProblemDetails;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Sizes;
import io.vertx.core.Future;
import io.vertx.core.Promise;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.net.NetSocket;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.Locale;
import java.util.Optional;

/** A CONNECT on a bare socket, since Vert.x's HTTP client cannot tell a half-close from the end. */
final class ConnectHandshake {
    private static final String BLANK_LINE = "\r\n\r\n";
    private static final int LARGEST_ANSWER = 64 * Sizes.KIB;

    private final NetSocket socket;
    private final Buffer answer = Buffer.buffer();
    private final Promise<Buffer> opened = Promise.promise();

    private ConnectHandshake(NetSocket socket) {
        this.socket = socket;
    }

    /** Leaves the socket paused, and gives what the service has already sent. */
    static Future<Buffer> ask(NetSocket socket, String service, String token) {
        var opening = new ConnectHandshake(socket);
        socket.handler(opening::take)
                .exceptionHandler(opening.opened::tryFail)
                .endHandler(gone -> opening.refuse())
                .resume()
                .write("CONNECT %s:1 HTTP/1.1\r\nHost: %<s:1\r\nProxy-Authorization: Bearer %s"
                                .formatted(service, token)
                        + BLANK_LINE);
        return opening.opened.future().onFailure(failure -> socket.close());
    }

    private void take(Buffer chunk) {
        String text = answer.appendBuffer(chunk).toString(StandardCharsets.ISO_8859_1);
        int head = text.indexOf(BLANK_LINE);
        if (head >= 0 && text.startsWith("HTTP/1.1 200")) {
            socket.pause();
            opened.tryComplete(answer.getBuffer(head + BLANK_LINE.length(), answer.length()));
        } else if (chunk.length() == 0
                || answer.length() > LARGEST_ANSWER
                || (head >= 0
                        && (!text.contains(ProblemDetails.TYPE) || problem().isPresent()))) {
            refuse();
        }
    }

    private void refuse() {
        opened.tryFail(problem()
                .orElseGet(() -> new Refusal(Code.TARGET_REFUSED, "What answered is not Glasskey's proxy.", "")));
    }

    /** Empty until a whole one has come. */
    private Optional<Refusal> problem() {
        String text = answer.toString(UTF_8);
        try {
            JsonNode problem = Json.read(
                    text.substring(Math.max(0, text.indexOf(BLANK_LINE))).getBytes(UTF_8), JsonNode.class);
            var refusal = new Refusal(
                    Code.valueOf(problem.path("code").asText().toUpperCase(Locale.ROOT)),
                    problem.path("detail").asText(),
                    problem.path("next").asText());
            return Optional.of(
                    problem.has("token")
                            ? refusal.withToken(problem.path("token").asText())
                            : refusal);
        } catch (IOException | IllegalArgumentException e) {
            return Optional.empty();
        }
    }
}
