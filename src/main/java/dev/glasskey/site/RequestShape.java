package dev.glasskey.site;

import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.regex.Pattern;

/**
 * The HTTP requests that a rule is about. Each part that is not empty narrows it.
 *
 * @param olderThan for products in a User-Agent, the first major version that is not meant
 */
public record RequestShape(List<PathPattern> paths, Set<String> methods, SortedMap<String, Integer> olderThan) {
    /** Stands for the method of a request to open one, since it can change things as no GET does. */
    public static final String WEBSOCKET = "WEBSOCKET";

    public static final Set<String> READS = Set.of("GET", "HEAD", "OPTIONS");

    private static final Pattern PRODUCT = Pattern.compile("(?<![A-Za-z])([A-Za-z]++)/(\\d{1,9})");

    public boolean isAny() {
        return paths.isEmpty() && methods.isEmpty() && olderThan.isEmpty();
    }

    public boolean admits(String method, String path, String agent) {
        return (methods.isEmpty() || methods.contains(method) || (method.equals("HEAD") && methods.contains("GET")))
                && (paths.isEmpty() || PathPattern.anyMatches(paths, path))
                && (olderThan.isEmpty()
                        || PRODUCT.matcher(agent)
                                .results()
                                .anyMatch(product -> Integer.parseInt(product.group(2))
                                        < olderThan.getOrDefault(product.group(1), 0)));
    }

    static RequestShape read(YamlMapping fields, Rule.Effect then) {
        var olderThan = new TreeMap<String, Integer>(String.CASE_INSENSITIVE_ORDER);
        for (YamlValue.Entry entry : fields.entries("older_than")) {
            entry.value()
                    .as(YamlValue.between(1, 1_000_000))
                    .ifPresent(version -> olderThan.put(entry.name(), version));
        }
        return new RequestShape(
                fields.nonEmpty("paths", text -> PathPattern.parse(text, then != Rule.Effect.ALLOW)),
                Set.copyOf(fields.nonEmpty("methods", RequestShape::method)),
                olderThan);
    }

    /** A misspelt method in a rule that denies would silently deny nothing. */
    static String method(String text) {
        return YamlValue.oneOf(
                        "method",
                        List.of(
                                "GET HEAD OPTIONS POST PUT PATCH DELETE QUERY TRACE WEBSOCKET PROPFIND PROPPATCH MKCOL COPY MOVE LOCK UNLOCK REPORT PURGE"
                                        .split(" ", -1)))
                .apply(text.toUpperCase(Locale.ROOT));
    }
}
