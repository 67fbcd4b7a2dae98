package dev.glasskey.site;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Sizes;
import dev.glasskey.text.Visible;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.net.URISyntaxException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * Where another system is, and how to log in to it. The URL, the user and the secret are as the site wrote them, which
 * may be {@code env:NAME}.
 *
 * @param secretFile read at each use, so that the secret can rotate
 * @param plaintext whether the site allows a connection without TLS to another host
 */
public record Endpoint(
        Protocol protocol,
        String url,
        @Nullable String user,
        @Nullable String secret,
        @Nullable Path secretFile,
        @Nullable Path caFile,
        boolean startTls,
        boolean plaintext) {

    private static final int SECRET_LIMIT = 64 * Sizes.KIB;

    public enum Protocol {
        /** HTTP, where the URL is fetched as it is, and may itself be the secret. */
        FEED("http", "user", "token"),
        /** HTTP, where the URL is the root of an API. */
        API("http", "user", "token"),
        LDAP("ldap", "bind_dn", "password"),
        SYSLOG("syslog", "user", "token");

        private final String scheme;
        private final String userKey;
        private final String secretKey;

        Protocol(String scheme, String userKey, String secretKey) {
            this.scheme = scheme;
            this.userKey = userKey;
            this.secretKey = secretKey;
        }
    }

    /** No message quotes the URL, which may be a secret. */
    public URI address(UnaryOperator<@Nullable String> environment) {
        String scheme = protocol.scheme;
        URI uri = parse(Sink.resolve(url, environment));
        if (uri == null
                || uri.getHost() == null
                || uri.getPort() > 65_535
                || !List.of(scheme, scheme + "s").contains(uri.getScheme())) {
            throw usage(
                    "The URL is not " + (protocol == Protocol.SYSLOG ? "a " : "an ") + scheme + " or " + scheme
                            + "s URL with a host, or its port is out of range.",
                    "");
        }
        if (uri.getRawUserInfo() != null) {
            throw usage(
                    "The URL holds a user name.",
                    "Put that under '" + protocol.userKey + "', and the secret under '" + protocol.secretKey + "'.");
        }
        if (protocol != Protocol.FEED && (uri.getRawQuery() != null || uri.getRawFragment() != null)) {
            throw usage("The URL has a '?' or a '#'.", "Give only the root of the service.");
        }
        if (startTls && !uri.getScheme().equals(scheme)) {
            throw usage("'start_tls' has no meaning with ldaps, which is encrypted from the start.", "");
        }
        if (uri.getScheme().equals(scheme) && !startTls && !plaintext && !Network.isLoopback(uri.getHost())) {
            throw usage(
                    "The URL is plain " + scheme
                            + ", so others on the network could read its secrets and forge its answers.",
                    "Use " + scheme + "s, or say 'allow_plaintext: true'.");
        }
        return uri;
    }

    public Optional<String> login(UnaryOperator<@Nullable String> environment) {
        return Optional.ofNullable(user).map(text -> Sink.resolve(text, environment));
    }

    public Optional<String> key(UnaryOperator<@Nullable String> environment) {
        if (secretFile == null) {
            return Optional.ofNullable(secret).map(text -> Sink.resolve(text, environment));
        }
        try (InputStream in = Files.newInputStream(secretFile)) {
            String text = new String(in.readNBytes(SECRET_LIMIT), UTF_8)
                    .replace("\ufeff", "")
                    .strip();
            if (text.isEmpty()) {
                throw new IOException(secretFile + " is empty");
            }
            return Optional.of(text);
        } catch (IOException e) {
            throw usage("The " + protocol.secretKey + " file cannot be read: " + Refusal.causeOf(e) + ".", "");
        }
    }

    static Endpoint read(YamlMapping fields, Protocol protocol, boolean needsSecret) {
        String fileKey = protocol.secretKey + "_file";
        var endpoint = new Endpoint(
                protocol,
                fields.required("url", text -> text).orElse(""),
                fields.optional(protocol.userKey, text -> text).orElse(null),
                fields.optional(protocol.secretKey, text -> text).orElse(null),
                fields.optional(fileKey, Endpoint::absolute).orElse(null),
                fields.optional("ca_file", Endpoint::absolute).orElse(null),
                fields.optional("start_tls", YamlValue::flag).orElse(false),
                fields.optional("allow_plaintext", YamlValue::flag).orElse(false));
        if (!endpoint.url.startsWith(Sink.FROM_ENVIRONMENT)) {
            fields.optional("url", text -> endpoint.address(name -> null));
        }
        if (fields.get(fileKey).isPresent()) {
            fields.get(protocol.secretKey)
                    .ifPresent(value ->
                            value.complain("Give '" + protocol.secretKey + "' or '" + fileKey + "', not both."));
        } else if (needsSecret || endpoint.user != null) {
            fields.require(protocol.secretKey);
        }
        return endpoint;
    }

    private static @Nullable URI parse(String text) {
        int colon = Math.max(0, text.indexOf(':'));
        String scheme = text.substring(0, colon).toLowerCase(Locale.ROOT);
        try {
            // Calendar services hand out webcal links to what they serve over HTTPS.
            return new URI((scheme.matches("webcals?") ? "https" : scheme) + text.substring(colon));
        } catch (URISyntaxException e) {
            return null;
        }
    }

    static Path absolute(String text) {
        if (!text.matches("/\\P{Cc}+")) {
            throw usage(
                    Visible.quoted(text) + " is not an absolute path.",
                    "It names a file on the node, such as /etc/glasskey/token.");
        }
        return Path.of(text);
    }

    private static Refusal usage(String why, String next) {
        return new Refusal(Code.USAGE, why, next);
    }

    @Override
    public String toString() {
        return protocol + " endpoint";
    }
}
