package dev.glasskey.site;

import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;

/** The files that declare {@code owns}, each of which may speak only for those targets. */
final class FileOwnership {
    /** What else a file holds bears on every target. */
    private static final List<String> CONFINED = List.of("owns", "people", "groups", "rules", "tests");

    private final Map<String, List<Glob>> owned = new HashMap<>();
    private final List<YamlValue> declared = new ArrayList<>();
    private final Map<String, Map<String, YamlValue>> givers = new HashMap<>();

    FileOwnership(YamlDocuments documents, List<String> keys) {
        for (YamlValue section : documents.sections("owns")) {
            List<Glob> globs = owned.computeIfAbsent(section.place().file(), unused -> new ArrayList<>());
            if (section.items().isEmpty()) {
                section.complain("'owns' is empty. List at least one.");
            }
            section.items().forEach(item -> item.as(Glob::of).ifPresent(globs::add));
            declared.addAll(section.items());
        }
        keys.stream()
                .filter(key -> !CONFINED.contains(key))
                .forEach(key -> documents.sections(key).stream()
                        .filter(section -> owned.containsKey(section.place().file()))
                        .forEach(section -> section.complain("A file that declares 'owns' cannot have '" + key
                                + "', which bears on the targets of others.")));
    }

    void checkNames(KnownNames known) {
        declared.forEach(item -> item.as(known::resource));
    }

    /** Empty for a file that may speak for all. */
    List<Glob> of(YamlValue value) {
        return owned.getOrDefault(value.place().file(), List.of());
    }

    Glob requireOwn(YamlValue rule, Glob targets) {
        List<Glob> own = of(rule);
        if (!own.isEmpty() && own.stream().noneMatch(glob -> glob.includes(targets))) {
            throw new Refusal(
                    Code.USAGE,
                    "This file owns only "
                            + own.stream().limit(10).map(Glob::text).collect(Collectors.joining(", "))
                            + ", and cannot speak for '" + targets.text() + "'.",
                    "");
        }
        return targets;
    }

    /** Notes that this value puts people in the group. */
    void gives(String group, YamlValue value) {
        if (!owned.isEmpty()) {
            givers.computeIfAbsent(group, unused -> new TreeMap<>())
                    .putIfAbsent(value.place().file(), value);
        }
    }

    /** By adding members to someone else's group, a file would reach all that the group does. */
    void checkGroups() {
        givers.forEach((group, files) -> files.forEach((file, value) -> files.values().stream()
                .filter(other ->
                        owned.containsKey(file) && !other.place().file().equals(file))
                .findFirst()
                .ifPresent(other ->
                        value.complain("A file that declares 'owns' can put people only in groups of its own, and '"
                                + group + "' is also given at " + other.place() + "."))));
    }
}
