package dev.glasskey.site;

import java.util.List;
import java.util.Map;

/** The content of {@code policy/}. The global rules come first in {@code rules}. */
public record Policy(
        Map<String, Person> people, Map<String, Person> byKey, Map<String, Group> groups, List<Rule> rules) {
    static final Policy EMPTY = new Policy(Map.of(), Map.of(), Map.of(), List.of());
}
