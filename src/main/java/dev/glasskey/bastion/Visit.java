package dev.glasskey.bastion;

import dev.glasskey.bastion.wire.ClientLeg;
import dev.glasskey.policy.Caller;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/** One SSH channel that runs a verb: its caller, its input and its output.  */
public final class Visit {
    private final Caller caller;
    private final Keyboard keyboard;
    private final Screen screen;
    private final LineEditor editor;
    private final InetSocketAddress reached;

    private @Nullable String onward;

    Visit(Caller caller, ClientLeg leg) {
        this.caller = caller;
        this.reached = (InetSocketAddress) leg.getSession().getLocalAddress();
        this.keyboard = new Keyboard(leg);
        this.screen = new Screen(leg, leg::send);
        this.editor = new LineEditor(keyboard, screen);
    }

    public Caller caller() {
        return caller;
    }

    /** The bastion's end of the connection. */
    public InetSocketAddress reached() {
        return reached;
    }

    public Keyboard keyboard() {
        return keyboard;
    }

    public Screen screen() {
        return screen;
    }

    public LineEditor editor() {
        return editor;
    }

    /** Has this channel become a session on {@code [login@]target} once the broker returns. */
    public void goOnTo(String route) {
        onward = route;
        keyboard.detach();
    }

    Optional<Route> onward() {
        return Optional.ofNullable(onward).map(Route::parse);
    }

    /** Waits a moment, and says whether the client has left or pressed Ctrl-C or q. */
    public boolean leavesWithin(Duration moment) {
        int key = screen.isTerminal() ? keyboard.read(moment) : Keyboard.END;
        if (key == Keyboard.END) {
            LockSupport.parkNanos(moment.toNanos());
        }
        return screen.isGone() || key == 3 || key == 'q';
    }
}
