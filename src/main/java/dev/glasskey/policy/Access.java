package dev.glasskey.policy;

import dev.glasskey.journal.Event;
import dev.glasskey.journal.Field;
import dev.glasskey.journal.Kind;
import dev.glasskey.site.Resource;
import org.jspecify.annotations.Nullable;

/** A question for the evaluator. An app's login is empty. */
public record Access(
        Caller caller,
        String target,
        String login,
        Use use,
        @Nullable Badge badge) {
    public Access(Caller caller, String target, String login, Use use) {
        this(caller, target, login, use, null);
    }

    public Access using(Use other) {
        return new Access(caller, target, login, other, badge);
    }

    /** The device is not the other's, so it stays behind. */
    public Access by(Caller other) {
        return new Access(other, target, login, use);
    }

    public Access showing(@Nullable Badge other) {
        return new Access(caller, target, login, use, other);
    }

    public Event event(Kind kind) {
        return caller.event(kind)
                .with(Field.TARGET, target)
                .with(Field.LOGIN, use.isForApp() ? null : login)
                .with(Field.USE, use.kind())
                .with(Field.PORT, use.isTunnel() ? use.port() : null)
                .with(
                        Field.CERTIFICATE,
                        badge instanceof Badge.Certificate certificate ? certificate.fingerprint() : null);
    }

    public String place() {
        return Resource.place(login, target);
    }
}
