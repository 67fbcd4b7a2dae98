package dev.glasskey.alert;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.glasskey.journal.Alert;
import dev.glasskey.site.Sink;
import dev.glasskey.site.Topic;
import dev.glasskey.text.Code;
import dev.glasskey.text.Json;
import dev.glasskey.text.Refusal;
import java.net.URI;
import java.net.http.HttpRequest;
import java.security.GeneralSecurityException;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.Base64;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.function.UnaryOperator;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;
import org.jspecify.annotations.Nullable;

/** An alert in the form that each kind of sink takes. */
final class AlertPayloads {
    private static final int SLACK_LENGTH = 3000;
    private static final int PAGERDUTY_LENGTH = 1024;
    private static final String ENCODED_SECRET = "whsec_";

    private final UnaryOperator<@Nullable String> environment;
    private final String source;

    /** @param source which node speaks */
    AlertPayloads(UnaryOperator<@Nullable String> environment, String source) {
        this.environment = environment;
        this.source = source;
    }

    HttpRequest.Builder of(Alert alert, Sink sink, Instant now) {
        return switch (sink.type()) {
            case WEBHOOK -> webhook(alert, sink, now);
            case SLACK ->
                post(
                        sink.address(environment),
                        Json.write(Map.of(
                                "text",
                                forSlack(cut(alert.text(), SLACK_LENGTH)),
                                "mrkdwn",
                                false,
                                "unfurl_links",
                                false,
                                "unfurl_media",
                                false)));
            case PAGERDUTY -> pagerDuty(alert, sink);
        };
    }

    private record WebhookBody(
            String id,
            Instant time,
            Topic kind,
            boolean drill,
            String source,
            String message,
            @Nullable Map<String, Object> event) {}

    /** Signed as Standard Webhooks lays down. */
    private HttpRequest.Builder webhook(Alert alert, Sink sink, Instant now) {
        String body = Json.write(new WebhookBody(
                alert.id(), alert.time(), alert.topic(), alert.drill(), source, alert.text(), alert.event()));
        String secret = sink.key(environment);
        try {
            Mac mac = Mac.getInstance("HmacSHA256");
            mac.init(new SecretKeySpec(
                    secret.startsWith(ENCODED_SECRET)
                            ? Base64.getDecoder().decode(secret.substring(ENCODED_SECRET.length()))
                            : secret.getBytes(UTF_8),
                    mac.getAlgorithm()));
            byte[] signature = mac.doFinal((alert.id() + "." + now.getEpochSecond() + "." + body).getBytes(UTF_8));
            return post(sink.address(environment), body)
                    .header("webhook-id", alert.id())
                    .header("webhook-timestamp", String.valueOf(now.getEpochSecond()))
                    .header("webhook-signature", "v1," + Base64.getEncoder().encodeToString(signature));
        } catch (GeneralSecurityException | IllegalArgumentException e) {
            throw new Refusal(
                    Code.USAGE, "The secret begins with " + ENCODED_SECRET + ", and what follows is not base64.", "");
        }
    }

    /** A change event shows on the service and pages no one.  */
    private HttpRequest.Builder pagerDuty(Alert alert, Sink sink) {

        var payload = new HashMap<String, Object>(Map.of(
                "summary",
                cut(alert.text(), PAGERDUTY_LENGTH),
                "source",
                source,
                "timestamp",
                alert.time().truncatedTo(ChronoUnit.MILLIS),
                "custom_details",
                Objects.requireNonNullElse(alert.event(), Map.of())));
        URI address = sink.address(environment);
        if (!alert.pages()) {
            return post(
                    address.resolve("change/enqueue"),
                    Json.write(Map.of("routing_key", sink.key(environment), "payload", payload)));
        }
        payload.put(
                "severity",
                alert.topic() == Topic.BREAKGLASS ? "critical" : alert.topic() == Topic.DEGRADED ? "error" : "warning");
        payload.put("class", alert.topic());
        return post(
                address,
                Json.write(Map.of(
                        "routing_key",
                        sink.key(environment),
                        "event_action",
                        "trigger",
                        "dedup_key",
                        alert.id(),
                        "payload",
                        payload)));
    }

    private static HttpRequest.Builder post(URI address, String json) {
        return HttpRequest.newBuilder(address)
                .header("Content-Type", "application/json")
                .POST(HttpRequest.BodyPublishers.ofString(json));
    }

    /** Slack reads mentions and links between angle brackets. */
    private static String forSlack(String text) {
        return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;");
    }

    private static String cut(String text, int length) {
        return text.length() <= length
                ? text
                : text.substring(0, Character.isLowSurrogate(text.charAt(length - 3)) ? length - 4 : length - 3)
                        + "...";
    }
}
