package dev.glasskey.connector.calendar;

import dev.glasskey.site.Person;
import dev.glasskey.site.Rota;
import java.text.Normalizer;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Works out whom an event puts on call. Where there is doubt it is no one, and the doubt is told. */
final class OnCallMatcher {
    /** A name, an address or a word. Dots, hyphens and the like belong to it, unless they are at its edge. */
    private static final Pattern WORD =
            Pattern.compile("[\\p{L}\\p{M}\\p{N}_]++(?:[.@+'\u2019\\p{Cf}-]++[\\p{L}\\p{M}\\p{N}_]++)*+");

    private final Rota rota;
    private final Map<String, Set<Person>> byName = new HashMap<>();
    private int mostWords = 1;

    OnCallMatcher(Rota rota, Map<String, Person> people) {
        this.rota = rota;
        for (Person person : people.values()) {
            know(person.name(), person);
            Optional.ofNullable(person.email()).ifPresent(email -> know(email, person));
        }
        rota.aliases()
                .forEach((alias, name) ->
                        Optional.ofNullable(people.get(name)).ifPresent(person -> know(alias, person)));
    }

    /** Attendees decide where there are any, so that one who has declined is not put back by the title. */
    List<String> of(Component event, Consumer<CalendarError> doubts) {
        List<Component.Property> attendees = event.all("ATTENDEE")
                .filter(attendee ->
                        rota.match().contains(Rota.Match.ATTENDEE) && !attendee.says("CUTYPE", "ROOM", "RESOURCE"))
                .toList();
        var named = new LinkedHashSet<Person>();
        if (!attendees.isEmpty()) {
            attendees.stream()
                    .filter(attendee -> !isExcused(attendee))
                    .forEach(attendee ->
                            only(attending(attendee), attendee, doubts).ifPresent(named::add));
        } else if (rota.match().contains(Rota.Match.SUMMARY)
                && !event.text("SUMMARY").isEmpty()) {
            event.all("SUMMARY")
                    .findFirst()
                    .flatMap(summary -> only(mentioned(summary.text()), summary, doubts))
                    .ifPresent(named::add);
        } else {
            doubts.accept(new CalendarError(event.line(), "This event names no one."));
        }
        event.all("ATTENDEE")
                .filter(OnCallMatcher::isExcused)
                .forEach(attendee -> named.removeAll(attending(attendee)));
        var names = new ArrayList<String>();
        for (Person person : named) {
            if (Collections.disjoint(person.groups(), rota.eligible())) {
                doubts.accept(new CalendarError(
                        event.line(), person.name() + " is in no group that is eligible for " + rota.group() + "."));
            } else {
                names.add(person.name());
            }
        }
        return names;
    }

    private static boolean isExcused(Component.Property attendee) {
        return attendee.says("PARTSTAT", "DECLINED", "DELEGATED") || attendee.says("ROLE", "NON-PARTICIPANT");
    }

    private static Optional<Person> only(
            Set<Person> matches, Component.Property property, Consumer<CalendarError> doubts) {
        if (property.value().contains("\ufffd")) {
            doubts.accept(property.flaw("is not in UTF-8, so its names cannot be read"));
        } else if (matches.isEmpty()) {
            doubts.accept(property.flaw("matches no one"));
        } else if (matches.size() > 1) {
            doubts.accept(property.flaw(matches.stream()
                    .map(Person::name)
                    .sorted()
                    .collect(Collectors.joining(" or ", "could mean ", ""))));
        } else {
            return matches.stream().findFirst();
        }
        return Optional.empty();
    }

    /** By address, never by the CN, which is whatever the invitee calls themselves. */
    private Set<Person> attending(Component.Property attendee) {
        String address = attendee.value().replaceFirst("(?i)^mailto:", "").strip();
        if (address.matches("[^%]*%40[^%]*")) {
            address = address.replace("%40", "@");
        }
        if (address.matches("(?i)(urn:|/).*")) {
            // Apple's servers put an id of their own there.
            address = attendee.parameter("EMAIL");
        }
        return byName.getOrDefault(plain(address), Set.of());
    }

    /** The longest name wins at each place, so that "Alice Smith" need not also be alice. */
    private Set<Person> mentioned(String summary) {
        List<String> words = words(summary);
        var mentioned = new HashSet<Person>();
        int at = 0;
        while (at < words.size()) {
            int length = Math.min(mostWords, words.size() - at);
            while (length > 1 && !byName.containsKey(String.join(" ", words.subList(at, at + length)))) {
                length--;
            }
            String name = String.join(" ", words.subList(at, at + length));
            mentioned.addAll(
                    byName.getOrDefault(name, byName.getOrDefault(name.replaceFirst("['\u2019]s$", ""), Set.of())));
            at += length;
        }
        return mentioned;
    }

    private void know(String name, Person person) {
        List<String> words = words(name);
        mostWords = Math.max(mostWords, words.size());
        Stream.of(plain(name), String.join(" ", words))
                .filter(key -> !key.isEmpty())
                .forEach(key ->
                        byName.computeIfAbsent(key, unused -> new HashSet<>()).add(person));
    }

    private static List<String> words(String text) {
        return WORD.matcher(plain(text)).results().map(MatchResult::group).toList();
    }

    private static String plain(String text) {
        return Normalizer.normalize(text, Normalizer.Form.NFC).toLowerCase(Locale.ROOT);
    }
}
