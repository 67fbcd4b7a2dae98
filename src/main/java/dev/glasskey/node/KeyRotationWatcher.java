package dev.glasskey.node;

import dev.glasskey.credential.Overlap;
import dev.glasskey.credential.Ring;
import dev.glasskey.credential.SiteKey;
import dev.glasskey.journal.Alerts;
import dev.glasskey.journal.Event;
import dev.glasskey.journal.Field;
import dev.glasskey.journal.Journal;
import dev.glasskey.journal.Kind;
import dev.glasskey.text.Refusal;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;

/** Has a running node take up each step of a rotation, and puts that on the record. */
final class KeyRotationWatcher {
    private final Journal journal;
    private final Alerts alerts;
    private final List<Ring<?>> rings = new CopyOnWriteArrayList<>();
    private final Map<SiteKey, String> faults = new ConcurrentHashMap<>();

    KeyRotationWatcher(Journal journal, Alerts alerts, List<Ring<?>> first) {
        this.journal = journal;
        this.alerts = alerts;
        rings.addAll(first);
    }

    void follow(Ring<?> ring) {
        rings.add(ring);
    }

    void poll() {
        boolean sound = faults.isEmpty();
        for (Ring<?> ring : rings) {
            try {
                if (ring.refresh()) {
                    note(ring.which(), ring.fingerprints());
                }
                faults.remove(ring.which());
            } catch (Refusal refusal) {
                faults.put(ring.which(), refusal.why());
            }
        }
        if (sound) {
            trouble().ifPresent(alerts::raise);
        }
    }

    Optional<String> trouble() {
        return faults.values().stream()
                .findFirst()
                .map(why -> why + " The node goes on with the keys that it had, and may not start again.");
    }

    private void note(SiteKey key, Overlap<String> held) {
        journal.note(new Event(Kind.KEY_CHANGED)
                .with(Field.NAME, key.toString())
                .with(Field.STATE, held.toString())
                .with(Field.CURRENT, held.current())
                .with(Field.NEXT, held.next())
                .with(Field.PREVIOUS, held.previous()));
        alerts.log("The key " + key + " is now " + held + ", and " + held.current() + " is in use.");
    }
}
