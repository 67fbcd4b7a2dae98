package dev.glasskey.policy;

import dev.glasskey.site.Person;
import dev.glasskey.site.Site;
import dev.glasskey.site.SshKey;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Links the names and keys that belong to one individual. A person and a responder are one human when they share a name or
 * a key, and that carries over from one entry to the next.
 */
public final class Humans {
    private final Map<String, Set<String>> byMark = new HashMap<>();
    private final Map<String, Person> people = new HashMap<>();
    private final Set<String> responders = new HashSet<>();

    Humans(Site site) {
        for (Person person : site.policy().people().values()) {
            people.put(join(person.name(), person.keys()), person);
        }
        site.panicRoom()
                .responders()
                .values()
                .forEach(responder -> responders.add(join(responder.name(), responder.keys())));
    }

    private String join(String name, List<SshKey> keys) {
        String lowerCase = name.toLowerCase(Locale.ROOT);
        var marks = new HashSet<>(of(lowerCase));
        keys.forEach(key -> marks.addAll(of(key.fingerprint())));
        Set<String> human = Set.copyOf(marks);
        human.forEach(mark -> byMark.put(mark, human));
        return lowerCase;
    }

    private Set<String> of(String mark) {
        Set<String> human = byMark.get(mark);
        return human == null ? Set.of(mark) : human;
    }

    /** Every name, in lower case, and every key fingerprint of the human with this name. */
    public Set<String> named(String name) {
        return of(name.toLowerCase(Locale.ROOT));
    }

    /** The same for someone who acted under this name with this key, which may be empty. */
    public Set<String> behind(String name, String key) {
        Set<String> named = named(name);
        if (key.isEmpty() || named.contains(key)) {
            return named;
        }
        var both = new HashSet<>(named);
        both.addAll(of(key));
        return both;
    }

    List<String> respondersBehind(String name) {
        return named(name).stream().filter(responders::contains).sorted().toList();
    }

    public boolean isResponder(String name) {
        return !respondersBehind(name).isEmpty();
    }

    Stream<Person> peopleBehind(String name) {
        return named(name).stream().map(people::get).filter(Objects::nonNull);
    }
}
