package dev.glasskey.siem;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.glasskey.connector.Failure;
import dev.glasskey.data.DataDirectory;
import dev.glasskey.journal.Alerts;
import dev.glasskey.journal.Cursor;
import dev.glasskey.journal.Journals;
import dev.glasskey.site.Endpoint;
import dev.glasskey.site.Siem;
import dev.glasskey.text.Backoff;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Sizes;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CountDownLatch;
import org.jspecify.annotations.Nullable;

/** One stream, on a thread of its own. A batch is tried until it is taken, and nothing overtakes it. */
final class SiemStream {
    private static final int BATCH_RECORDS = 2000;
    private static final int BATCH_BYTES = Sizes.MIB;
    private static final Duration PATIENCE = Duration.ofSeconds(20);
    private static final Duration ALERT_AFTER = Duration.ofMinutes(1);
    private static final int LONGEST_PAUSE_IN_POLLS = 30;

    final Siem siem;
    private final Journals journals;
    private final String node;
    private final Alerts alerts;
    private final Clock clock;
    private final Duration poll;
    private final SiemClient client;
    private final Map<String, Cursor> cursors = new HashMap<>();
    private final List<OutgoingRecord> batch = new ArrayList<>();
    private final CountDownLatch ending = new CountDownLatch(1);
    private final Thread thread = new Thread(this::run, "siem");
    private volatile @Nullable String trouble;
    private volatile @Nullable Instant oldestWaiting;
    private Instant failingSince = Instant.MIN;
    private boolean alerted;
    private long batchBytes;

    SiemStream(Siem siem, Journals journals, String node, Alerts alerts, Clock clock, Duration poll) {
        this.siem = siem;
        this.journals = journals;
        this.node = node;
        this.alerts = alerts;
        this.clock = clock;
        this.poll = poll;
        client = siem.endpoint().protocol() == Endpoint.Protocol.SYSLOG
                ? new Syslog(siem, PATIENCE)
                : new Webhook(siem, clock, PATIENCE);
        thread.setDaemon(true);
        thread.start();
    }

    Optional<String> trouble() {
        return Optional.ofNullable(trouble);
    }

    /** The age of the oldest record that has been read and not yet delivered. */
    Duration lag() {
        Instant oldest = oldestWaiting;
        return oldest == null ? Duration.ZERO : Duration.between(oldest, clock.instant());
    }

    /** It makes one more try at all that is in the journal by now, and ends. */
    void finish() {
        ending.countDown();
    }

    boolean isRunning() {
        return thread.isAlive();
    }

    private void run() {
        var delivered =
                new DeliveryCursors(journals.data().snapshot().resolve("siem").resolve(siem.name() + ".json"));
        for (boolean last = false; !last; rest(poll)) {
            last = ending.getCount() == 0;
            try {
                pass(delivered);
                recovered();
            } catch (CancellationException e) {
                return;
            } catch (IOException | RuntimeException e) {
                failed("the journal cannot be read: " + Refusal.causeOf(e));
            }
        }
    }

    private void pass(DeliveryCursors delivered) throws IOException {
        // Other nodes stream their own.
        List<Path> ours = journals.data().withImports().stream()
                .map(DataDirectory::journal)
                .toList();
        for (Journals.Source source : journals.sources()) {
            if (ours.contains(source.directory())) {
                batch.clear();
                batchBytes = 0;
                Cursor from = cursors.remove(source.id());
                from = from != null
                        ? from
                        : delivered.resume(
                                source,
                                source.directory().equals(journals.data().journal()));
                Cursor reached = from.follow(source.directory(), source.last(), entry -> {
                    batch.add(new OutgoingRecord(node, source.id(), entry));
                    batchBytes += entry.line().length();
                    if (batch.size() >= BATCH_RECORDS || batchBytes >= BATCH_BYTES) {
                        deliver(delivered);
                    }
                });
                deliver(delivered);
                cursors.put(source.id(), reached);
            }
        }
        oldestWaiting = null;
    }

    private void deliver(DeliveryCursors delivered) {
        var backoff = new Backoff(poll, poll.multipliedBy(LONGEST_PAUSE_IN_POLLS));
        while (!batch.isEmpty()) {
            oldestWaiting = batch.get(0).entry().time();
            boolean last = ending.getCount() == 0;
            Optional<Failure> failure = trySending();
            if (failure.isEmpty()) {
                OutgoingRecord newest = batch.get(batch.size() - 1);
                delivered.mark(newest.journal(), newest.entry().link());
                batch.clear();
                batchBytes = 0;
                recovered();
            } else if (last) {
                throw new CancellationException();
            } else {
                failed(failure.get().why());
                Instant now = clock.instant();
                rest(Duration.between(
                        now, Collections.max(List.of(failure.get().notBefore(), now.plus(backoff.afterFailure())))));
            }
        }
    }

    private Optional<Failure> trySending() {
        try {
            client.send(batch);
            return Optional.empty();
        } catch (Failure failure) {
            return Optional.of(failure);
        } catch (RuntimeException e) {
            return Optional.of(Failure.of(e));
        }
    }

    private void failed(String why) {
        if (trouble == null) {
            failingSince = clock.instant();
        }
        String sentence = "The journal is not reaching the SIEM " + siem.name() + ": " + why + ".";
        trouble = sentence;
        if (!alerted && !clock.instant().isBefore(failingSince.plus(ALERT_AFTER))) {
            alerted = true;
            alerts.raise(sentence + " The records wait in the journal.");
        }
    }

    private void recovered() {
        trouble = null;
        if (alerted) {
            alerted = false;
            alerts.allClear("The journal reaches the SIEM " + siem.name() + " again.");
        }
    }

    private void rest(Duration time) {
        var unused = Uninterruptibles.awaitUninterruptibly(ending, time);
    }
}
