package dev.glasskey.connector;

import dev.glasskey.text.Refusal;
import dev.glasskey.text.Visible;
import java.time.Instant;

/** Why another system did not do what it was asked. The message is a clause that is safe to print, and holds no secret. */
public final class Failure extends Exception {
    private static final long serialVersionUID = 1;
    private static final int LONGEST = 300;

    public enum Mode {
        /** No connection was made, so nothing was done. */
        UNREACHABLE,
        /** It broke down or did not answer, and may have acted all the same. */
        BROKEN,
        /** It asks to be left alone for a while. */
        THROTTLED,
        /** It said no, or what it said is of no use, or it could not be asked as the site has set it up. */
        REFUSED
    }

    private final Mode mode;
    private final Instant notBefore;

    public Failure(Mode mode, String cause) {
        this(mode, cause, Instant.MIN);
    }

    Failure(Mode mode, String cause, Instant notBefore) {
        super(Visible.inert(Visible.shortened(cause, LONGEST)), null, false, false);
        this.mode = mode;
        this.notBefore = notBefore;
    }

    public static Failure refused(String cause) {
        return new Failure(Mode.REFUSED, cause);
    }

    /** For what goes wrong on this side. */
    public static Failure of(RuntimeException failure) {
        return refused(Refusal.of(failure).why().replaceFirst("\\.$", ""));
    }

    public Mode mode() {
        return mode;
    }

    public Instant notBefore() {
        return notBefore;
    }

    public String why() {
        return String.valueOf(getMessage());
    }
}
