package dev.glasskey.site;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Sha256;
import dev.glasskey.text.Visible;
import java.net.URI;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * Where people reach the web console, and who signs them in.
 *
 * @param url a scheme, a host and perhaps a port, as a browser spells an origin
 */
public record Console(@Nullable URI url, @Nullable Provider provider) {
    private static final int MARK_LENGTH = 16;
    static final Console DEFAULT = new Console(null, null);

    /**
     * An OpenID Connect provider.
     *
     * @param secret as the site wrote it, which may be {@code env:NAME}
     * @param groups the site's group for each of the provider's. No other group of the provider's counts
     */
    public record Provider(
            URI issuer, String client, String secret, List<String> scopes, String claim, Map<String, String> groups) {
        /** What stands for a key's fingerprint, in a voucher of this provider's. */
        public String mark() {
            return "oidc:" + Sha256.of((issuer + " " + client).getBytes(UTF_8)).substring(0, MARK_LENGTH);
        }

        public String secret(UnaryOperator<@Nullable String> environment) {
            return Sink.resolve(secret, environment);
        }

        @Override
        public String toString() {
            return issuer.toString();
        }
    }

    static Console read(YamlDocuments documents) {
        URI url = null;
        YamlValue provider = null;
        for (YamlValue.Entry entry : documents.named("console")) {
            String key = entry.key()
                    .as(YamlValue.oneOf("key", List.of("url", "oidc")))
                    .orElse("");
            if (key.equals("url")) {
                url = entry.value().as(Console::origin).orElse(null);
            } else if (key.equals("oidc")) {
                provider = entry.value();
            }
        }
        return new Console(url, provider == null ? null : provider(provider).orElse(null));
    }

    private static Optional<Provider> provider(YamlValue value) {
        YamlMapping fields = value.fields("issuer", "client_id", "client_secret", "scopes", "groups_claim", "groups");
        var groups = new TreeMap<String, String>();
        for (YamlValue.Entry entry :
                fields.get("groups").map(YamlValue::entries).orElse(List.of())) {
            if (groups.put(entry.name(), entry.value().as(YamlValue::name).orElse("")) != null) {
                entry.key().complain(Visible.quoted(entry.name()) + " is given twice.");
            }
        }
        String client = fields.required("client_id", text -> text).orElse("");
        String secret = fields.required("client_secret", text -> text).orElse("");
        List<String> scopes = fields.list("scopes", text -> text);
        String claim = fields.optional("groups_claim", text -> text).orElse("groups");
        return fields.required("issuer", Console::issuer)
                .map(issuer -> new Provider(issuer, client, secret, scopes, claim, Map.copyOf(groups)));
    }

    private static URI origin(String text) {
        URI url = Sink.uri(text);
        if (url.getUserInfo() != null
                || url.getQuery() != null
                || url.getFragment() != null
                || !url.getPath().matches("/?")) {
            throw new Refusal(
                    Code.USAGE,
                    "The web console's URL has more than a scheme, a host and a port.",
                    "Write it like https://glasskey.example.org.");
        }
        boolean usualPort =
                url.getPort() == -1 || url.getPort() == (url.getScheme().equals("https") ? 443 : 80);
        return URI.create(url.getScheme() + "://" + url.getHost().toLowerCase(Locale.ROOT)
                + (usualPort ? "" : ":" + url.getPort()));
    }

    private static URI issuer(String text) {
        URI url = Sink.uri(text);
        if (!isPrivate(url) || url.getQuery() != null || url.getFragment() != null) {
            throw new Refusal(
                    Code.USAGE, "An issuer is an https URL with no query.", "Plain http is taken on loopback only.");
        }
        return url;
    }

    /** Whether no one on the way can read or change what passes. */
    public static boolean isPrivate(URI url) {
        return "https".equals(url.getScheme()) || Network.isLoopback(Objects.requireNonNullElse(url.getHost(), ""));
    }
}
