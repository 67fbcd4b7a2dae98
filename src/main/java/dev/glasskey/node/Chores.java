package dev.glasskey.node;

import dev.glasskey.journal.Alerts;
import dev.glasskey.text.Refusal;
import java.time.Duration;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;

/** A node's own timer, for what must not wait for Quarkus, or runs where there is none. A chore that fails is logged, and goes on. */
final class Chores implements AutoCloseable {
    private final ScheduledExecutorService timer = Executors.newScheduledThreadPool(6);
    private final Alerts alerts;

    Chores(Alerts alerts) {
        this.alerts = alerts;
    }

    void every(Duration period, Duration first, Runnable chore) {
        var unused = timer.scheduleWithFixedDelay(
                () -> run(chore), first.toMillis(), period.toMillis(), TimeUnit.MILLISECONDS);
    }

    private void run(Runnable chore) {
        try {
            chore.run();
        } catch (RuntimeException e) {
            alerts.log(Refusal.of(e).why());
        }
    }

    @Override
    public void close() {
        timer.shutdown();
    }
}
