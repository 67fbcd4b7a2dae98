package dev.glasskey.policy;

import dev.glasskey.site.Responder;
import dev.glasskey.text.Id;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;

/** The locks that have not been lifted, by what they are on. */
public final class Locks {
    public static final Locks NONE = new Locks(List.of());

    private final List<Lock> all;
    private final Map<Lock.Subject, Map<String, List<Lock>>> byMark = new EnumMap<>(Lock.Subject.class);

    public Locks(Collection<Lock> locks) {
        all = locks.stream().sorted(Comparator.comparing(Lock::placed)).toList();
        for (Lock lock : all) {
            lock.marks()
                    .forEach(mark -> byMark.computeIfAbsent(lock.subject(), unused -> new HashMap<>())
                            .computeIfAbsent(mark, unused -> new ArrayList<>())
                            .add(lock));
        }
    }

    Locks only(Predicate<Lock> kept) {
        return new Locks(all.stream().filter(kept).toList());
    }

    /** Oldest first. */
    public List<Lock> at(Instant now) {
        return all.stream().filter(lock -> lock.holdsAt(now)).toList();
    }

    public Optional<Lock> on(Lock.Subject subject, String mark, Instant now) {
        List<Lock> locks = byMark.getOrDefault(subject, Map.of()).get(mark);
        return locks == null
                ? Optional.empty()
                : locks.stream().filter(lock -> lock.holdsAt(now)).findFirst();
    }

    /** What the policy says of a responder's key does not widen a lock to it, or one person could lock them all out. */
    Optional<Lock> on(Caller caller, Rulebook book, Instant now) {
        if (all.isEmpty()) {
            return Optional.empty();
        }
        var found = new ArrayList<Optional<Lock>>();
        if (byMark.containsKey(Lock.Subject.PERSON)) {
            Responder responder = book.site().panicRoom().byKey().get(caller.key());
            (responder != null
                            ? List.of(responder.name().toLowerCase(Locale.ROOT), caller.key())
                            : book.humans().behind(caller.name(), caller.key()))
                    .forEach(mark -> found.add(on(Lock.Subject.PERSON, mark, now)));
        }
        found.add(on(Lock.Subject.KEY, caller.key(), now));
        if (caller.voucher() != null) {
            found.add(on(Lock.Subject.KEY, caller.voucher().issuer(), now));
        }
        for (Id token : caller.tokens()) {
            found.add(on(Lock.Subject.TOKEN, token.value(), now));
            // A caller who was read back from the database has their breakglass among these.
            found.add(on(Lock.Subject.BREAKGLASS, token.value(), now));
        }
        if (caller.presented() != null) {
            found.add(on(Lock.Subject.BREAKGLASS, caller.presented().id().value(), now));
        }
        return found.stream().flatMap(Optional::stream).findFirst();
    }
}
