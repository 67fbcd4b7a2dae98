package dev.glasskey.proxy;

import dev.glasskey.journal.Event;
import dev.glasskey.journal.Field;
import dev.glasskey.journal.Journal;
import dev.glasskey.journal.Kind;
import dev.glasskey.policy.Decision;
import dev.glasskey.policy.Snapshots;
import dev.glasskey.site.App;
import dev.glasskey.site.Network;
import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Visible;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * One event loop's requests that change nothing, on their way to the journal. Those of one person on one device, for one
 * app and by one rule, share a record.
 */
final class ReadLog {
    static final Duration PERIOD = Duration.ofMillis(200);

    /** When the disk is this far behind, no more reads are let through. */
    private static final Duration LONGEST_LAG = Duration.ofSeconds(2);

    private static final int PER_RECORD = 500;

    /** Anyone can knock, so what strangers can put in the journal is bounded. */
    private static final int STRANGERS_A_PERIOD = 20;

    private final Journal journal;
    private final Snapshots snapshots;
    private final Map<List<@Nullable Object>, Batch> batches = new HashMap<>();
    private final Queue<PendingWrite> unwritten = new ArrayDeque<>();
    private int strangers;
    private boolean behind;

    private record Batch(Event event, Instant since, List<String> requests) {}

    private record PendingWrite(Instant since, CompletableFuture<Boolean> written) {}

    ReadLog(Journal journal, Snapshots snapshots) {
        this.journal = journal;
        this.snapshots = snapshots;
    }

    void requireKeepingUp(AuthorizedRequest authorized) {
        if (behind && !authorized.isBreakglass()) {
            throw new Refusal(Code.JOURNAL_UNAVAILABLE, "The journal is not keeping up.", "Try again shortly.");
        }
    }

    /** The status is 0 where another gateway answers. */
    void add(AuthorizedRequest authorized, int status) {
        AuthorizedRequest.Holder holder = authorized.holder();
        ProxyRequest asked = authorized.asked();
        Decision decision = holder == null ? null : holder.decision();
        List<@Nullable Object> key = Arrays.asList(
                authorized.app().name(),
                holder == null ? asked.address() : holder.proof().caller(),
                asked.badge(),
                holder == null ? null : holder.trust(),
                decision == null ? null : decision.ruleName(),
                decision instanceof Decision.Ruled ruled ? ruled.grant() : decision);
        add(
                key,
                () -> authorized.event(Kind.WEB_READ),
                asked.method() + " " + (holder == null ? Visible.shortened(asked.path()) : asked.path()) + " "
                        + status);
    }

    /** For a request that was turned away before anyone was known. */
    void addStranger(ProxyRequest asked, @Nullable App app, int status) {
        if (++strangers <= STRANGERS_A_PERIOD) {
            String name = app == null ? null : app.name();
            add(
                    Arrays.asList(name, asked.address()),
                    () -> new Event(Kind.WEB_REFUSED)
                            .with(Field.ADDRESS, Network.spell(asked.address()))
                            .with(Field.TARGET, name),
                    Visible.shortened(asked.method() + " " + asked.path()) + " " + status);
        }
    }

    private void add(List<@Nullable Object> key, Supplier<Event> event, String line) {
        Instant now = snapshots.now();
        Batch batch = batches.computeIfAbsent(key, unused -> new Batch(event.get(), now, new ArrayList<>()));
        batch.requests().add((now.toEpochMilli() - batch.since().toEpochMilli()) + " " + line);
        if (batch.requests().size() == PER_RECORD) {
            write(Objects.requireNonNull(batches.remove(key)));
        }
    }

    void flush() {
        batches.values().forEach(this::write);
        batches.clear();
        if (strangers > STRANGERS_A_PERIOD) {
            journal.note(new Event(Kind.WEB_REFUSED).with(Field.UNLISTED, strangers - STRANGERS_A_PERIOD));
        }
        strangers = 0;
        unwritten.removeIf(flight -> flight.written().isDone());
        PendingWrite oldest = unwritten.peek();
        behind = oldest != null && oldest.since().plus(LONGEST_LAG).isBefore(snapshots.now());
    }

    private void write(Batch batch) {
        Event event = batch.event()
                .with(Field.SINCE, batch.since().truncatedTo(ChronoUnit.MILLIS))
                .with(Field.REQUESTS, batch.requests());
        unwritten.add(new PendingWrite(batch.since(), journal.append(event.urgent())));
    }
}
