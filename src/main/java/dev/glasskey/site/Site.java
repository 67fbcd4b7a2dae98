package dev.glasskey.site;

import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** Everything that the site files say. */
public record Site(Policy policy, Fleet fleet, PanicRoom panicRoom, Map<String, Drill> drills) {
    public static final Site EMPTY = new Site(Policy.EMPTY, Fleet.EMPTY, PanicRoom.EMPTY, Map.of());

    /** The name under which a key's owner acts: the person's, or failing that the responder's. */
    public Optional<String> ownerOf(String fingerprint) {
        return Optional.ofNullable(policy.byKey().get(fingerprint))
                .map(Person::name)
                .or(() ->
                        Optional.ofNullable(panicRoom.byKey().get(fingerprint)).map(Responder::name));
    }

    /**
     * Every name and key fingerprint that belongs to the human behind this name and key. A person and a responder are
     * one human when they share a name or a key, and that carries over from one entry to the next.
     */
    public Set<String> humanBehind(String name, String fingerprint) {
        var marks = new HashSet<>(List.of(name.toLowerCase(Locale.ROOT), fingerprint));
        int known;
        do {
            known = marks.size();
            policy.people().values().forEach(person -> join(marks, person.name(), person.keys()));
            panicRoom.responders().values().forEach(responder -> join(marks, responder.name(), responder.keys()));
        } while (marks.size() > known);
        return marks;
    }

    private static void join(Set<String> marks, String name, List<SshKey> keys) {
        String lowerCase = name.toLowerCase(Locale.ROOT);
        if (marks.contains(lowerCase) || keys.stream().anyMatch(key -> marks.contains(key.fingerprint()))) {
            marks.add(lowerCase);
            keys.forEach(key -> marks.add(key.fingerprint()));
        }
    }
}
