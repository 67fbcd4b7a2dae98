package dev.glasskey.journal;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.glasskey.site.Topic;
import java.io.OutputStream;
import java.io.PrintStream;
import java.time.Clock;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.CopyOnWriteArraySet;
import java.util.function.Consumer;

/** Tells people at once: on the node's stderr, and on whatever listens, such as the outbox and the open consoles. */
public final class Alerts {
    private final PrintStream stderr;
    private final Clock clock;
    private final boolean drill;
    private volatile boolean stopped;
    private final Set<Consumer<Alert>> listeners = new CopyOnWriteArraySet<>();

    public Alerts(PrintStream stderr, Clock clock) {
        this(stderr, clock, false);
    }

    /** For a node that exists only for a drill: it prints nothing, and what it says of itself pages no one. */
    public static Alerts inDrill(Clock clock) {
        return new Alerts(new PrintStream(OutputStream.nullOutputStream(), false, UTF_8), clock, true);
    }

    private Alerts(PrintStream stderr, Clock clock, boolean drill) {
        this.drill = drill;
        this.stderr = stderr;
        this.clock = clock;
    }

    /** Something on this node does not work. */
    public void raise(String message) {
        aboutNode(Alert.Urgency.ALARM, message);
    }

    /** For what each node of a site would say in the same words, and only one needs to send. */
    public void raiseForSite(Alert.Urgency urgency, String message) {
        raise(new Alert(
                Alert.OF_SITE + UUID.randomUUID(), clock.instant(), Topic.DEGRADED, urgency, message, drill, null));
    }

    /** Something on this node works again. */
    public void allClear(String message) {
        aboutNode(Alert.Urgency.NEWS, message);
    }

    public void raise(Alert alert) {
        listeners.forEach(listener -> listener.accept(alert));
        if (alert.urgency() != Alert.Urgency.ROUTINE) {
            log("ALERT " + alert.text());
        }
    }

    /** For the node's stderr alone. */
    public void log(String line) {
        stderr.println("glasskey: " + line);
    }

    /** The listener must not wait for anything. Run the result to stop listening. */
    public Runnable listen(Consumer<Alert> listener) {
        listeners.add(listener);
        return () -> listeners.remove(listener);
    }

    /** Once the node has stopped, its parts fail as they are taken down, which is no news. */
    public void stopReportingFaults() {
        stopped = true;
    }

    private void aboutNode(Alert.Urgency urgency, String message) {
        if (stopped) {
            return;
        }
        raise(new Alert(UUID.randomUUID().toString(), clock.instant(), Topic.DEGRADED, urgency, message, drill, null));
    }
}
