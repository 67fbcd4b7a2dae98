package dev.glasskey.site;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.glasskey.text.Code;
import dev.glasskey.text.Durations;
import dev.glasskey.text.Refusal;
import java.security.MessageDigest;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * What {@code bastion/} says of the proxy.
 *
 * @param patience how long a client may take over a request's head, or pause in its body
 */
public record ProxySetup(Map<String, App> apps, List<Gateway> gateways, Duration patience) {
    static final ProxySetup DEFAULT = new ProxySetup(Map.of(), List.of(), Duration.ofSeconds(30));

    private static final int SHORTEST_SECRET = 16;

    /**
     * Another proxy that may ask for decisions.
     *
     * @param written its secret as the site wrote it, which may be {@code env:NAME}
     * @param certificateHeader where it puts the client's certificate, as URL-encoded PEM
     */
    public record Gateway(
            String name, String written, @Nullable String certificateHeader) {
        public boolean hasSecret(String shown, UnaryOperator<@Nullable String> environment) {
            String secret = written.startsWith(Sink.FROM_ENVIRONMENT)
                    ? Objects.requireNonNullElse(
                                    environment.apply(written.substring(Sink.FROM_ENVIRONMENT.length())), "")
                            .strip()
                    : written;
            return secret.length() >= SHORTEST_SECRET
                    && MessageDigest.isEqual(secret.getBytes(UTF_8), shown.getBytes(UTF_8));
        }

        @Override
        public String toString() {
            return name;
        }
    }

    static ProxySetup read(YamlDocuments documents, Collection<Target> targets) {
        return new ProxySetup(
                AppReader.read(documents, targets),
                documents.named("gateways").stream().map(ProxySetup::gateway).toList(),
                documents
                        .setting("proxy", List.of("patience"), "patience", Durations::parse)
                        .orElse(DEFAULT.patience()));
    }

    private static Gateway gateway(YamlValue.Entry entry) {
        YamlMapping fields = entry.value().fields("secret", "certificate_header");
        return new Gateway(
                entry.name(),
                fields.required("secret", ProxySetup::secret).orElse(""),
                fields.optional("certificate_header", YamlValue::name).orElse(null));
    }

    private static String secret(String text) {
        if (!text.startsWith(Sink.FROM_ENVIRONMENT) && text.length() < SHORTEST_SECRET) {
            throw new Refusal(Code.USAGE, "A gateway's secret has at least " + SHORTEST_SECRET + " characters.", "");
        }
        return text;
    }
}
