package dev.glasskey.policy;

import dev.glasskey.site.Glob;
import dev.glasskey.site.Resource;
import dev.glasskey.site.Rule;
import dev.glasskey.site.Selector;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Finds the few rules that could match, so that a decision does not grow with the policy. Each rule is shelved under
 * whichever part of its selector names the fewest targets, and on that shelf under its people or its groups.
 */
final class RuleIndex {
    private static final String EVERY_TARGET = "*";

    /** A rule with more pairs of shelf and group than this is tried for everyone. */
    private static final int MOST_ENTRIES = 1024;

    private final List<Rule> rules;
    private final Map<String, Bucket> shelves = new HashMap<>();
    private final Map<String, Bucket[]> byTarget = new HashMap<>();
    private final Map<String, List<Bucket>> byRule = new HashMap<>();

    private static final class Bucket {
        final List<Resource> targets = new ArrayList<>();
        final RuleNumbers all = new RuleNumbers();
        final RuleNumbers anyone = new RuleNumbers();
        final Map<String, RuleNumbers> byPerson = new HashMap<>();
        final Map<String, RuleNumbers> byGroup = new HashMap<>();
        final Set<String> welcome = new HashSet<>();
    }

    /** Positions in the list of rules. */
    private static final class RuleNumbers {
        int[] items = new int[2];
        int size;

        void add(int number) {
            if (size == items.length) {
                items = Arrays.copyOf(items, 2 * size);
            }
            items[size++] = number;
        }

        void addAll(@Nullable RuleNumbers more) {
            for (int at = 0; more != null && at < more.size; at++) {
                add(more.items[at]);
            }
        }
    }

    RuleIndex(List<Rule> rules, Collection<Resource> targets) {
        this.rules = rules;
        List<List<List<Bucket>>> choices =
                rules.stream().map(rule -> choices(rule.targets())).toList();
        var found = new HashMap<String, List<Bucket>>();
        for (Resource target : targets) {
            List<Bucket> holding = keysOf(target).stream()
                    .map(shelves::get)
                    .filter(Objects::nonNull)
                    .toList();
            holding.forEach(bucket -> bucket.targets.add(target));
            found.put(target.name(), holding);
        }
        for (int number = 0; number < rules.size(); number++) {
            shelve(
                    number,
                    Collections.min(
                            choices.get(number),
                            Comparator.comparingLong(choice -> choice.stream()
                                    .mapToLong(bucket -> bucket.targets.size())
                                    .sum())));
        }
        found.forEach((name, holding) -> byTarget.put(
                name, holding.stream().filter(bucket -> bucket.all.size > 0).toArray(Bucket[]::new)));
    }

    /** Each choice of shelves holds every target that the selector covers. */
    private List<List<Bucket>> choices(Selector selector) {
        var choices = new ArrayList<Stream<String>>();
        choices.add(selector.names().stream().map(RuleIndex::keyOf));
        choices.add(selector.owned().stream().map(RuleIndex::keyOf));
        choices.add(selector.classes().stream().map(name -> "!" + name));
        selector.labels()
                .forEach((label, values) -> choices.add(values.stream().map(value -> "#" + label + "=" + value)));
        choices.add(Stream.of(EVERY_TARGET));
        return choices.stream()
                .map(keys -> keys.distinct()
                        .map(key -> shelves.computeIfAbsent(key, unused -> new Bucket()))
                        .toList())
                .filter(choice -> !choice.isEmpty())
                .toList();
    }

    private static String keyOf(Glob glob) {
        if (glob.isLiteral()) {
            return "=" + glob.text();
        }
        return glob.suffix().length() > glob.prefix().length()
                ? ">" + glob.suffix()
                : glob.prefix().isEmpty() ? EVERY_TARGET : "<" + glob.prefix();
    }

    private static List<String> keysOf(Resource target) {
        String name = target.name();
        var keys = new ArrayList<>(List.of(EVERY_TARGET, "=" + name, "!" + target.className()));
        target.labels().forEach((label, value) -> keys.add("#" + label + "=" + value));
        for (int length = 1; length <= name.length(); length++) {
            keys.add("<" + name.substring(0, length));
            keys.add(">" + name.substring(name.length() - length));
        }
        return keys;
    }

    private void shelve(int number, List<Bucket> chosen) {
        Rule rule = rules.get(number);
        byRule.put(rule.name(), chosen);
        Set<String> subjects = rule.people().isEmpty() ? rule.groups() : rule.people();
        for (Bucket bucket : chosen) {
            bucket.all.add(number);
            if (rule.then() != Rule.Effect.DENY) {
                bucket.welcome.addAll(rule.groups());
            }
            if (subjects.isEmpty() || (long) subjects.size() * chosen.size() > MOST_ENTRIES) {
                bucket.anyone.add(number);
            } else {
                Map<String, RuleNumbers> under = rule.people().isEmpty() ? bucket.byGroup : bucket.byPerson;
                subjects.forEach(subject -> under.computeIfAbsent(subject, unused -> new RuleNumbers())
                        .add(number));
            }
        }
    }

    /** In the policy's order: every rule that matches this person in these groups on the target, and perhaps some that do not. */
    List<Rule> candidates(Resource target, String person, Collection<String> groups) {
        var numbers = new RuleNumbers();
        for (Bucket bucket : shelvesOf(target)) {
            numbers.addAll(bucket.anyone);
            numbers.addAll(bucket.byPerson.get(person));
            for (String group : groups) {
                numbers.addAll(bucket.byGroup.get(group));
            }
        }
        return inOrder(numbers);
    }

    /** In the policy's order. */
    List<Rule> covering(Resource target) {
        var numbers = new RuleNumbers();
        Arrays.stream(shelvesOf(target)).forEach(bucket -> numbers.addAll(bucket.all));
        return inOrder(numbers).stream()
                .filter(rule -> rule.targets().covers(target))
                .toList();
    }

    Stream<Resource> targetsOf(Rule rule) {
        return Objects.requireNonNull(byRule.get(rule.name())).stream()
                .flatMap(bucket -> bucket.targets.stream())
                .filter(rule.targets()::covers);
    }

    /** Every group that some rule gives something on the target, and perhaps others. */
    Stream<String> welcomeAt(Resource target) {
        return Arrays.stream(shelvesOf(target))
                .flatMap(bucket -> bucket.welcome.stream())
                .distinct();
    }

    private Bucket[] shelvesOf(Resource target) {
        return Objects.requireNonNull(byTarget.get(target.name()));
    }

    private List<Rule> inOrder(RuleNumbers numbers) {
        Arrays.sort(numbers.items, 0, numbers.size);
        var found = new ArrayList<Rule>(numbers.size);
        for (int at = 0; at < numbers.size; at++) {
            if (at == 0 || numbers.items[at] != numbers.items[at - 1]) {
                found.add(rules.get(numbers.items[at]));
            }
        }
        return found;
    }
}
