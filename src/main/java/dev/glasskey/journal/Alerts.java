package dev.glasskey.journal;

import dev.glasskey.text.Visible;
import java.io.PrintStream;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArraySet;
import java.util.function.Consumer;

/** Tells people at once: on the node's stderr, and on whatever listens, such as the open consoles. */
public final class Alerts {
    private final PrintStream stderr;
    private final Set<Consumer<String>> listeners = new CopyOnWriteArraySet<>();

    public Alerts(PrintStream stderr) {
        this.stderr = stderr;
    }

    public void raise(String message) {
        String shown = Visible.of(message);
        log("ALERT " + shown);
        listeners.forEach(listener -> listener.accept(shown));
    }

    /** For the node's stderr alone. */
    public void log(String line) {
        stderr.println("glasskey: " + line);
    }

    /** The listener must not block. Run the result to stop listening. */
    public Runnable listen(Consumer<String> listener) {
        listeners.add(listener);
        return () -> listeners.remove(listener);
    }
}
