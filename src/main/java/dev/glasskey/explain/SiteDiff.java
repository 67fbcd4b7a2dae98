package dev.glasskey.explain;

import dev.glasskey.policy.Entitlements;
import dev.glasskey.site.Person;
import dev.glasskey.site.Resource;
import dev.glasskey.site.Rule;
import dev.glasskey.site.Site;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Who gains and who loses what, between two versions of a site. */
public final class SiteDiff {
    private static final String NOTHING = "no";

    private final Side before;
    private final Side after;

    /**
     * One difference, for everyone whom it affects alike.
     *
     * @param change "gains", "loses", or "changes" where it is neither only more nor only less
     * @param what a target's login with its uses, or something else that a person has
     * @param through the group that they must first be granted
     * @param rules those that give it afterwards, or else those that gave it
     */
    public record Difference(
            String change,
            SortedSet<String> people,
            String what,
            @Nullable String through,
            String before,
            String after,
            List<String> rules) {
        private Difference(
                String change, String what, @Nullable String through, String before, String after, List<String> rules) {
            this(change, new TreeSet<>(), what, through, before, after, rules);
        }
    }

    private record Side(Site site, Entitlements entitlements, Set<String> named) {
        Side(Site site) {
            this(
                    site,
                    new Entitlements(site),
                    site.policy().rules().stream()
                            .flatMap(rule -> rule.people().stream())
                            .collect(Collectors.toSet()));
        }

        Optional<Person> person(String name) {
            return Optional.ofNullable(site.policy().people().get(name));
        }

        /** People with the same profile have the same entitlements. */
        List<Object> profile(String name) {
            return List.of(person(name).map(Person::groups), named.contains(name) ? name : "");
        }

        Map<Entitlements.Way, Entitlements.Outcome> ways(String name) {
            return person(name).map(entitlements::of).orElse(Map.of());
        }
    }

    private SiteDiff(Site before, Site after) {
        this.before = new Side(before);
        this.after = new Side(after);
    }

    /** People for whom the difference is the same share an entry. */
    public static List<Difference> between(Site before, Site after) {
        return new SiteDiff(before, after).all();
    }

    private List<Difference> all() {
        var names = new TreeSet<String>();
        Stream.of(before.site(), after.site()).forEach(site -> {
            names.addAll(site.policy().people().keySet());
            names.addAll(site.panicRoom().responders().keySet());
        });
        var byProfile = new HashMap<List<Object>, List<Difference>>();
        var merged = new LinkedHashMap<Difference, SortedSet<String>>();
        for (String name : names) {
            Stream.concat(
                            facts(SiteSettings.of(name, before.site()), SiteSettings.of(name, after.site())),
                            byProfile
                                    .computeIfAbsent(
                                            List.of(before.profile(name), after.profile(name)), unused -> ways(name))
                                    .stream())
                    .forEach(difference -> merged.computeIfAbsent(difference, unused -> new TreeSet<>())
                            .add(name));
        }
        return Stream.concat(
                        merged.entrySet().stream().map(entry -> {
                            Difference same = entry.getKey();
                            return new Difference(
                                    same.change(),
                                    entry.getValue(),
                                    same.what(),
                                    same.through(),
                                    same.before(),
                                    same.after(),
                                    same.rules());
                        }),
                        facts(SiteSettings.of(before.site()), SiteSettings.of(after.site())))
                .toList();
    }

    private static Stream<Difference> facts(Map<String, String> old, Map<String, String> next) {
        return Stream.concat(old.keySet().stream(), next.keySet().stream())
                .distinct()
                .sorted()
                .filter(what -> !Objects.equals(old.get(what), next.get(what)))
                .map(what -> new Difference(
                        !old.containsKey(what) ? "gains" : next.containsKey(what) ? "changes" : "loses",
                        what,
                        null,
                        old.getOrDefault(what, NOTHING),
                        next.getOrDefault(what, NOTHING),
                        List.of()));
    }

    private List<Difference> ways(String name) {
        Map<Entitlements.Way, Entitlements.Outcome> old = before.ways(name);
        Map<Entitlements.Way, Entitlements.Outcome> next = after.ways(name);
        var uses = new LinkedHashMap<Difference, List<String>>();
        Stream.concat(old.keySet().stream(), next.keySet().stream())
                .distinct()
                // Where a granted group adds nothing any more, the change without it tells the whole story.
                .filter(way ->
                        !outcome(old, way).text().equals(outcome(next, way).text()))
                .sorted(Comparator.comparing(Entitlements.Way::target)
                        .thenComparing(Entitlements.Way::login)
                        .thenComparing(way -> Objects.requireNonNullElse(way.through(), ""))
                        .thenComparing(way ->
                                Rule.KINDS.contains(way.use()) ? "" + Rule.KINDS.indexOf(way.use()) : "z" + way.use()))
                .forEach(way -> {
                    Entitlements.Outcome was = outcome(old, way);
                    Entitlements.Outcome is = outcome(next, way);
                    uses.computeIfAbsent(
                                    new Difference(
                                            direction(was, is),
                                            Resource.place(way.login(), way.target()),
                                            way.through(),
                                            was.text(),
                                            is.text(),
                                            is.most() > 0 ? is.rules() : was.rules()),
                                    unused -> new ArrayList<>())
                            .add(way.use());
                });
        return uses.entrySet().stream()
                .map(entry -> {
                    Difference same = entry.getKey();
                    List<String> listed = entry.getValue().stream()
                            // Any command includes every action.
                            .filter(use -> !entry.getValue().contains(Rule.EXEC)
                                    || Rule.KINDS.contains(use)
                                    || use.startsWith("port "))
                            .toList();
                    return new Difference(
                            same.change(),
                            same.what() + ": " + String.join(", ", listed),
                            same.through(),
                            same.before(),
                            same.after(),
                            same.rules());
                })
                .toList();
    }

    private static Entitlements.Outcome outcome(Map<Entitlements.Way, Entitlements.Outcome> all, Entitlements.Way way) {
        return all.getOrDefault(
                way,
                all.getOrDefault(
                        new Entitlements.Way(way.target(), way.login(), way.use(), null), Entitlements.Outcome.NONE));
    }

    private static String direction(Entitlements.Outcome was, Entitlements.Outcome is) {
        if (is.least() >= was.most() && is.most() > was.least()) {
            return "gains";
        }
        return is.most() <= was.least() && is.least() < was.most() ? "loses" : "changes";
    }
}
