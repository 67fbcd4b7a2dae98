package dev.glasskey.alert;

import dev.glasskey.journal.Event;
import dev.glasskey.journal.Field;
import dev.glasskey.journal.Journal;
import dev.glasskey.journal.Kind;
import dev.glasskey.policy.Snapshots;
import dev.glasskey.site.Scrutiny;
import dev.glasskey.text.Visible;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;

/** Journals each touch of a tripwire, allowed or refused, which raises the alert. Whoever touched it notices nothing. */
public final class Tripwires implements Consumer<Map<String, Object>> {
    private static final Set<Kind> TOUCHES = Set.of(
            Kind.SESSION_STARTED,
            Kind.WEB_READ,
            Kind.WEB_STARTED,
            Kind.ACCESS_REFUSED,
            Kind.REQUEST_OPENED,
            Kind.REQUEST_REFUSED);
    private static final Duration QUIET = Duration.ofMinutes(1);

    /** Within that time. A pattern matches as many names as someone cares to make up. */
    private static final int MOST_PER_PERSON = 20;

    private final Snapshots snapshots;
    private final Journal journal;
    private final Map<List<String>, Instant> recent = new HashMap<>();

    public Tripwires(Snapshots snapshots, Journal journal) {
        this.snapshots = snapshots;
        this.journal = journal;
    }

    @Override
    public void accept(Map<String, Object> event) {
        if (Field.KIND.in(event) instanceof Kind kind && (TOUCHES.contains(kind) || isGrantedUnasked(kind, event))) {
            Scrutiny scrutiny = snapshots.site().fleet().scrutiny();
            // A drill goes where the site sent it. A refusal says `drill` only for the drill's own keys.
            boolean drilled = Field.DRILL.isIn(event) && kind != Kind.ACCESS_REFUSED;
            if (!drilled
                    && Field.TARGET.in(event) instanceof String target
                    && scrutiny.targets().stream().anyMatch(glob -> glob.matches(target))) {
                touched(event, kind, "the target " + Visible.shortened(target));
            } else if (Field.GROUP.in(event) instanceof String group
                    && scrutiny.groups().contains(group)) {
                touched(event, kind, "the group " + group);
            }
        }
    }

    private synchronized void touched(Map<String, Object> event, Kind by, String tripwire) {
        Instant now = snapshots.now();
        recent.values().removeIf(then -> then.plus(QUIET).isBefore(now));
        String person = String.valueOf(Field.PERSON.in(event));
        if (recent.keySet().stream()
                                .filter(touch -> touch.get(0).equals(person))
                                .count()
                        < MOST_PER_PERSON
                && recent.putIfAbsent(List.of(person, tripwire), now) == null) {
            journal.note(new Event(Kind.TRIPWIRE_TOUCHED)
                    .with(Field.PERSON, Field.PERSON.textIn(event))
                    .with(Field.ADDRESS, Field.ADDRESS.textIn(event))
                    .with(Field.TARGET, Field.TARGET.textIn(event))
                    .with(Field.GROUP, Field.GROUP.textIn(event))
                    .with(Field.TRIPWIRE, tripwire)
                    .with(Field.BY, by.toString()));
        }
    }

    /** A group that needs no approval has no opening on the record. */
    private static boolean isGrantedUnasked(Kind kind, Map<String, Object> event) {
        return kind == Kind.REQUEST_APPROVED && List.of().equals(Field.APPROVERS.in(event));
    }
}
