package dev.glasskey.site;

import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Visible;
import java.net.URI;
import java.net.URISyntaxException;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;

/** Reads {@code apps}, which may stand in {@code bastion/} or in {@code policy/}. */
final class AppReader {
    private AppReader() {}

    /** The others are the resources that are already defined. */
    static Map<String, App> read(YamlDocuments documents, Collection<? extends Resource> others) {
        List<YamlValue.Entry> entries = documents.named("apps");
        var names = new HashSet<>(Set.of(Target.BROKER));
        var hosts = new HashMap<String, String>();
        for (Resource other : entries.isEmpty() ? List.<Resource>of() : others) {
            names.add(other.name().toLowerCase(Locale.ROOT));
            if (other instanceof App app && app.host() != null) {
                hosts.put(app.host(), app.name());
            }
        }
        var apps = new TreeMap<String, App>();
        for (YamlValue.Entry entry : entries) {
            App app = app(entry);
            if (names.contains(app.name().toLowerCase(Locale.ROOT))) {
                entry.key().complain("There is already a target or an app called '" + app.name() + "'.");
            }
            String first =
                    app.host() == null || app.host().isEmpty() ? null : hosts.putIfAbsent(app.host(), app.name());
            if (first != null) {
                entry.key().complain("The app '" + first + "' already has the host " + app.host() + ".");
            }
            apps.put(app.name(), app);
        }
        return Site.frozen(apps);
    }

    private static App app(YamlValue.Entry entry) {
        YamlMapping fields = entry.value()
                .fields(
                        "host",
                        "url",
                        "upstream",
                        "public",
                        "labels",
                        "class",
                        "http2",
                        "ca_file",
                        "cert_file",
                        "key_file");
        List<URI> addresses = fields.nonEmpty("upstream", text -> origin(text, List.of("http", "https", "tcp")));
        if (addresses.stream().map(URI::getScheme).distinct().count() > 1) {
            entry.key().complain("The back ends of one app all have the same scheme.");
        }
        String scheme = addresses.isEmpty() ? "" : addresses.get(0).getScheme();
        boolean tcp = scheme.equals("tcp");
        fields.forbid(tcp ? List.of("host", "url", "public", "http2") : List.of(), "with this upstream");
        fields.forbid(
                scheme.equals("https") ? List.of() : List.of("ca_file", "cert_file", "key_file"), "with this upstream");
        if (fields.has("cert_file") != fields.has("key_file")) {
            entry.key().complain("'cert_file' and 'key_file' go together.");
        }
        String host = tcp ? null : fields.required("host", AppReader::host).orElse("");
        URI url = fields.optional("url", text -> origin(text, List.of("http", "https")))
                .orElse(null);
        if (url != null && !url.getHost().equalsIgnoreCase(host)) {
            entry.key().complain("'url' must have the app's own host.");
        }
        return new App(
                entry.name(),
                host,
                url,
                new App.Upstream(
                        addresses,
                        fields.flag("http2"),
                        fields.optional("ca_file", Endpoint::absolute).orElse(null),
                        fields.optional("cert_file", Endpoint::absolute).orElse(null),
                        fields.optional("key_file", Endpoint::absolute).orElse(null)),
                fields.nonEmpty("public", text -> PathPattern.parse(text, false)),
                FleetReader.labels(fields),
                FleetReader.sensitivity(fields));
    }

    private static String host(String text) {
        if (!text.matches("[A-Za-z0-9][A-Za-z0-9.-]*")) {
            throw new Refusal(
                    Code.USAGE, Visible.quoted(text) + " is not a host name.", "A scheme or a port goes under 'url'.");
        }
        return text.toLowerCase(Locale.ROOT).replaceFirst("\\.$", "");
    }

    private static URI origin(String text, List<String> schemes) {
        try {
            var uri = new URI(text.replaceFirst("/$", ""));
            if (uri.getHost() != null
                    && schemes.contains(String.valueOf(uri.getScheme()))
                    && uri.getUserInfo() == null
                    && uri.toString().equals(uri.getScheme() + "://" + uri.getRawAuthority())
                    && uri.getPort() <= 65_535
                    && (uri.getPort() > 0
                            || (uri.getPort() < 0 && !uri.getScheme().equals("tcp")))) {
                return uri;
            }
        } catch (URISyntaxException e) {
            // Refused below, and not quoted: it may hold a password.
        }
        throw new Refusal(
                Code.USAGE,
                "This is not a scheme, a host and perhaps a port, with nothing else.",
                "Write it like "
                        + schemes.stream()
                                .map(scheme -> scheme + "://HOST:PORT")
                                .collect(Collectors.joining(" or ")) + ".");
    }
}
