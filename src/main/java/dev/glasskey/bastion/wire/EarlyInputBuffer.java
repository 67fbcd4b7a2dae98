package dev.glasskey.bastion.wire;

import java.io.ByteArrayOutputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Holds what arrives on a leg before anything listens. The leg's window bounds it. */
final class EarlyInputBuffer implements Leg.Listener {
    private static final int MOST_REQUESTS = 64;

    private final List<Consumer<Leg.Listener>> events = new ArrayList<>();
    private final List<Consumer<Leg.Listener>> requests = new ArrayList<>();
    private @Nullable ByteArrayOutputStream run;
    private boolean runIsStderr;

    @Override
    public void data(boolean stderr, byte[] bytes, int offset, int length) {
        if (run == null || runIsStderr != stderr) {
            var next = new ByteArrayOutputStream();
            events.add(listener -> listener.data(stderr, next.toByteArray(), 0, next.size()));
            run = next;
            runIsStderr = stderr;
        }
        run.write(bytes, offset, length);
    }

    @Override
    public void request(String name, byte[] payload) {
        if (requests.size() == MOST_REQUESTS) {
            requests.remove(0);
        }
        requests.add(listener -> listener.request(name, payload));
    }

    void replay(Leg.Listener listener) {
        List<Consumer<Leg.Listener>> all =
                Stream.concat(events.stream(), requests.stream()).toList();
        events.clear();
        requests.clear();
        run = null;
        all.forEach(event -> event.accept(listener));
    }
}
