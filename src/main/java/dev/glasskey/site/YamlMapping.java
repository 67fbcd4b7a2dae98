package dev.glasskey.site;

import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;

/** A mapping whose keys come from a fixed list. */
final class YamlMapping {
    private final YamlValue whole;
    private final Map<String, YamlValue> values = new HashMap<>();

    YamlMapping(YamlValue whole, List<String> known) {
        this.whole = whole;
        for (YamlValue.Entry entry : whole.entries()) {
            if (entry.key().as(YamlValue.oneOf("key", known)).isPresent()
                    && values.put(entry.name(), entry.value()) != null) {
                entry.key().complain("'" + entry.name() + "' is given twice.");
            }
        }
    }

    Optional<YamlValue> get(String key) {
        return Optional.ofNullable(values.get(key));
    }

    boolean has(String key) {
        return values.containsKey(key);
    }

    /** False unless it is given as true. */
    boolean flag(String key) {
        return optional(key, YamlValue::flag).orElse(false);
    }

    /** The entries of a mapping whose keys are free, and may each be given once. */
    List<YamlValue.Entry> entries(String key) {
        List<YamlValue.Entry> entries = get(key).map(YamlValue::entries).orElse(List.of());
        var seen = new HashSet<String>();
        entries.stream()
                .filter(entry -> !seen.add(entry.name()))
                .forEach(entry -> entry.key().complain("'" + entry.name() + "' is given twice."));
        return entries;
    }

    /** Complains of each of these keys that is given. */
    void forbid(List<String> keys, String where) {
        keys.forEach(key -> get(key).ifPresent(value -> value.complain("'" + key + "' has no meaning " + where + ".")));
    }

    Optional<YamlValue> require(String key) {
        if (!values.containsKey(key)) {
            whole.complain("'" + key + "' is missing.");
        }
        return get(key);
    }

    <T> Optional<T> optional(String key, Function<String, T> parser) {
        return get(key).flatMap(value -> value.as(parser));
    }

    <T> Optional<T> required(String key, Function<String, T> parser) {
        return require(key).flatMap(value -> value.as(parser));
    }

    /** A list that may be absent or empty. */
    <T> List<T> list(String key, Function<String, T> parser) {
        return get(key).stream()
                .flatMap(value -> value.items().stream())
                .flatMap(item -> item.as(parser).stream())
                .toList();
    }

    /** A list that may be absent, but not empty: for a filter, where an emptied list must not come to mean "all". */
    <T> List<T> nonEmpty(String key, Function<String, T> parser) {
        get(key).filter(value -> value.items().isEmpty())
                .ifPresent(value -> value.complain("'" + key + "' is empty. List at least one."));
        return list(key, parser);
    }

    <T> List<T> requiredList(String key, Function<String, T> parser) {
        require(key);
        return nonEmpty(key, parser);
    }
}
