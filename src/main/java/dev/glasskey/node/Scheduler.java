package dev.glasskey.node;

import dev.glasskey.journal.Alerts;
import dev.glasskey.text.Refusal;
import java.time.Duration;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.TimeUnit;

/**
 * A node's own timer, for what must not wait for Quarkus, or runs where there is none. A job that fails is logged, and
 * goes on. There is a thread for each, so that those which hang on a disk hold up no other.
 */
final class Scheduler implements AutoCloseable {
    private final ScheduledThreadPoolExecutor timer = new ScheduledThreadPoolExecutor(0);
    private final Alerts alerts;

    Scheduler(Alerts alerts) {
        this.alerts = alerts;
    }

    /** Does nothing once it is closed, which a node may be while it is still starting. */
    synchronized void every(Duration period, Duration first, Runnable job) {
        if (timer.isShutdown()) {
            return;
        }
        timer.setCorePoolSize(timer.getCorePoolSize() + 1);
        var unused = timer.scheduleWithFixedDelay(
                () -> run(job), first.toMillis(), period.toMillis(), TimeUnit.MILLISECONDS);
    }

    private void run(Runnable job) {
        try {
            job.run();
        } catch (Throwable e) {
            // One that is under way as the node stops finds its parts closed.
            if (!timer.isShutdown()) {
                alerts.log(Refusal.of(e).why());
            }
        }
    }

    @Override
    public synchronized void close() {
        timer.shutdown();
    }
}
