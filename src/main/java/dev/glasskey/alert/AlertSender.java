package dev.glasskey.alert;

import dev.glasskey.journal.Alert;
import dev.glasskey.site.Sink;
import dev.glasskey.text.Backoff;
import dev.glasskey.text.Durations;
import dev.glasskey.text.Refusal;
import java.io.IOException;
import java.io.InputStream;
import java.net.ConnectException;
import java.net.http.HttpClient;
import java.net.http.HttpResponse;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.Comparator;
import java.util.HashSet;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.TimeUnit;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Delivers one sink's alerts, the most urgent first, on a thread of its own: a dead sink holds no other back. */
final class AlertSender implements AutoCloseable {
    static final String NO_SINK = "the site no longer has this sink";
    static final int MOST_WAITING = 5000;
    static final Duration GIVE_UP_AFTER = Duration.ofDays(3);
    private static final Duration TIMEOUT = Duration.ofSeconds(10);
    /** Even a new alarm waits this long after a failure. */
    private static final Duration LEAST_PAUSE = Duration.ofSeconds(1);
    /** A sink that asks for more is not heeded: an alarm must not wait for so long. */
    private static final Duration LONGEST_DEMAND = Duration.ofSeconds(999);
    /** The sink has understood, and will never take this one. */
    private static final Set<Integer> HOPELESS = Set.of(400, 413, 422);

    private final Function<Alert, Optional<Sink>> sink;
    private final Predicate<Alert> ours;
    private final AlertPayloads alertPayloads;
    private final Clock clock;
    private final BiConsumer<Alert, @Nullable String> onSettled;
    private final TreeSet<Alert> waiting = new TreeSet<>(Comparator.<Alert, Boolean>comparing(alert -> !alert.pages())
            .thenComparing(Alert::topic)
            .thenComparing(Alert::time)
            .thenComparing(Alert::id));
    /** Those that have failed since the last success. They go last, so that one that is stuck blocks no other. */
    private final Set<String> deferred = new HashSet<>();

    private final Thread thread = new Thread(this::run, "alerts");
    private volatile @Nullable String trouble;
    private @Nullable HttpClient http;
    private final Backoff backoff = new Backoff();
    private boolean fresh;

    /**
     * @param ours false for an alert that another node sends
     * @param onSettled told of each alert once: with why it was dropped, or with null when it was delivered
     */
    AlertSender(
            Function<Alert, Optional<Sink>> sink,
            Predicate<Alert> ours,
            AlertPayloads alertPayloads,
            Clock clock,
            BiConsumer<Alert, @Nullable String> onSettled) {
        this.sink = sink;
        this.ours = ours;
        this.alertPayloads = alertPayloads;
        this.clock = clock;
        this.onSettled = onSettled;
        thread.setDaemon(true);
        thread.start();
    }

    /** Why the last try failed, unless one has succeeded since. */
    Optional<String> trouble() {
        return Optional.ofNullable(trouble);
    }

    void add(Alert alert) {
        Alert crowdedOut;
        synchronized (this) {
            waiting.add(alert);
            fresh |= alert.pages() && alert.urgency() == Alert.Urgency.ALARM;
            crowdedOut = waiting.size() > MOST_WAITING ? waiting.pollLast() : null;
            notifyAll();
        }
        if (crowdedOut != null) {
            onSettled.accept(crowdedOut, "more than " + MOST_WAITING + " alerts were waiting");
        }
    }

    private void run() {
        try {
            while (true) {
                Alert alert = next();
                Optional<Sink> to = sink.apply(alert);
                if (to.isEmpty() || alert.time().plus(GIVE_UP_AFTER).isBefore(clock.instant())) {
                    settle(
                            alert,
                            to.isEmpty()
                                    ? NO_SINK
                                    : "it could not be delivered for " + Durations.format(GIVE_UP_AFTER));
                } else if (ours.test(alert)) {
                    deliver(alert, to.get());
                } else {
                    settle(alert, null);
                }
            }
        } catch (InterruptedException closed) {
            // What still waits is on disk, for the next start.
        }
    }

    private synchronized Alert next() throws InterruptedException {
        while (waiting.isEmpty()) {
            wait();
        }
        fresh = false;
        Optional<Alert> untried =
                waiting.stream().filter(alert -> !deferred.contains(alert.id())).findFirst();
        if (untried.isEmpty()) {
            deferred.clear();
        }
        return untried.orElseGet(waiting::first);
    }

    private void deliver(Alert alert, Sink to) throws InterruptedException {
        Duration demanded = Duration.ZERO;
        try {
            if (http == null) {
                http = HttpClient.newBuilder()
                        .version(HttpClient.Version.HTTP_1_1)
                        .connectTimeout(TIMEOUT)
                        .build();
            }
            HttpResponse<InputStream> response = http.send(
                    alertPayloads
                            .of(alert, to, clock.instant())
                            .timeout(TIMEOUT)
                            .build(),
                    HttpResponse.BodyHandlers.ofInputStream());
            response.body().close();
            int status = response.statusCode();
            trouble = status / 100 == 2 ? null : "it answered " + status;
            if (trouble == null || HOPELESS.contains(status)) {
                backoff.reset();
                deferred.clear();
                settle(alert, trouble);
                return;
            }
            Instant now = clock.instant();
            demanded = response.headers()
                    .firstValue("Retry-After")
                    .flatMap(header -> Backoff.retryAfter(header, now))
                    .map(until -> Duration.between(now, until))
                    .filter(wait -> wait.compareTo(LONGEST_DEMAND) <= 0)
                    .orElse(demanded);
        } catch (IOException | RuntimeException e) {
            trouble = e instanceof ConnectException ? "it cannot be reached" : Refusal.causeOf(e);
        }
        deferred.add(alert.id());
        Thread.sleep(Math.max(demanded.toMillis(), LEAST_PAUSE.toMillis()));
        rest(backoff.afterFailure().minus(LEAST_PAUSE));
    }

    /** A new alarm does not sit out a long pause. */
    private synchronized void rest(Duration time) throws InterruptedException {
        long end = System.nanoTime() + time.toNanos();
        for (long left = time.toNanos(); left > 0 && !fresh; left = end - System.nanoTime()) {
            TimeUnit.NANOSECONDS.timedWait(this, left);
        }
    }

    private void settle(Alert alert, @Nullable String dropped) {
        boolean mine;
        synchronized (this) {
            mine = waiting.remove(alert);
        }
        if (mine) {
            onSettled.accept(alert, dropped);
        }
    }

    synchronized boolean isBusy() {
        return !waiting.isEmpty() && trouble == null;
    }

    @Override
    public void close() {
        thread.interrupt();
    }
}
