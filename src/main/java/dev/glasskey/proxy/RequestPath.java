package dev.glasskey.proxy;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import java.nio.charset.StandardCharsets;
import java.text.Normalizer;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/**
 * What a raw path may mean. Back ends differ in what they decode, strip and resolve, and in which order, so the policy is
 * asked about each reading.
 *
 * @param readings the usual one first: decoded but for {@code %2F}, with slashes merged and dot segments resolved
 * @param complete false if there were too many to list
 */
record RequestPath(List<String> readings, boolean complete) {
    private static final int MOST_READINGS = 64;
    private static final Pattern ESCAPE = Pattern.compile("%[0-9A-Fa-f]{2}");
    private static final Pattern MALFORMED = Pattern.compile("(?i)%(?![0-9a-f]{2})|%00|%c[01]|%e0%[89]|%f0%8");
    private static final Pattern PARAMETERS = Pattern.compile(";[^/]*");
    private static final Pattern SLASHES = Pattern.compile("//+");
    private static final Pattern CUT = Pattern.compile("(?s)[?#\\x00].*");

    private static final List<UnaryOperator<String>> HABITS = List.of(
            path -> decode(path, true),
            path -> path.replace('\\', '/'),
            path -> PARAMETERS.matcher(path).replaceAll(""),
            path -> CUT.matcher(path).replaceFirst(""),
            path -> Normalizer.normalize(path, Normalizer.Form.NFKC),
            RequestPath::trim,
            RequestPath::merge,
            RequestPath::resolve);

    static RequestPath of(String raw) {
        if (isPlain(raw)) {
            return new RequestPath(List.of(raw), true);
        }
        if (!raw.startsWith("/")
                || raw.chars().anyMatch(c -> c <= ' ' || c > '~' || c == '#')
                || MALFORMED.matcher(raw).find()) {
            throw new Refusal(
                    Code.USAGE,
                    "The path has a character or an escape that no path may have.",
                    "Percent-encode it as UTF-8.");
        }
        String decoded = decode(raw, false);
        var readings = new ArrayList<>(new LinkedHashSet<>(List.of(
                resolve(merge(decoded)),
                decoded,
                decode(PARAMETERS.matcher(raw).replaceAll(""), false),
                decode(resolve(raw), false))));
        for (int at = 0; at < readings.size() && readings.size() <= MOST_READINGS; at++) {
            for (UnaryOperator<String> habit : HABITS) {
                String other = habit.apply(readings.get(at));
                if (!readings.contains(other)) {
                    readings.add(other);
                }
            }
        }
        return new RequestPath(readings, readings.size() <= MOST_READINGS);
    }

    /** Whether it can mean only one thing, as nearly every path does. */
    private static boolean isPlain(String raw) {
        char before = 0;
        for (int at = 0; at < raw.length(); at++) {
            char c = raw.charAt(at);
            boolean simple =
                    (c >= 'a' && c <= 'z') || (c >= '-' && c <= '9') || (c >= 'A' && c <= 'Z') || c == '_' || c == '~';
            if (!simple || (c == '/' && (before == '/' || before == '.'))) {
                return false;
            }
            before = c;
        }
        return before != '.' && raw.startsWith("/");
    }

    private static String decode(String path, boolean slashes) {
        if (path.indexOf('%') < 0) {
            return path;
        }
        String bytes = new String(path.getBytes(UTF_8), StandardCharsets.ISO_8859_1);
        String decoded = ESCAPE.matcher(bytes).replaceAll(escape -> {
            char c = (char) Integer.parseInt(escape.group().substring(1), 16);
            return c == '/' && !slashes ? "%2F" : Matcher.quoteReplacement(String.valueOf(c));
        });
        return new String(decoded.getBytes(StandardCharsets.ISO_8859_1), UTF_8);
    }

    private static String merge(String path) {
        return SLASHES.matcher(path).replaceAll("/");
    }

    /** Windows drops the dots and blanks at the end of a name, and some routers drop the blanks. */
    private static String trim(String path) {
        return Arrays.stream(path.split("/", -1))
                .map(String::trim)
                .map(segment -> {
                    int end = segment.length();
                    while (end > 0 && ". ".indexOf(segment.charAt(end - 1)) >= 0) {
                        end--;
                    }
                    return end == 0 ? segment : segment.substring(0, end);
                })
                .collect(Collectors.joining("/"));
    }

    private static String resolve(String path) {
        var kept = new ArrayDeque<String>();
        for (String segment : path.substring(1).split("/", -1)) {
            if (segment.equals("..")) {
                kept.pollLast();
            } else if (!segment.equals(".")) {
                kept.addLast(segment);
            }
        }
        return "/" + String.join("/", kept);
    }
}
