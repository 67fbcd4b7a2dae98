package dev.glasskey.policy;

import dev.glasskey.journal.Event;
import dev.glasskey.journal.Kind;

/** A question for the evaluator. */
public record Access(Caller caller, String target, String login, Use use) {
    public Access using(Use other) {
        return new Access(caller, target, login, other);
    }

    public Access by(Caller other) {
        return new Access(other, target, login, use);
    }

    public Event event(Kind kind) {
        return caller.event(kind)
                .with("target", target)
                .with("login", login)
                .with("use", use.kind())
                .with("port", use.isTunnel() ? use.port() : null);
    }

    public String place() {
        return login + "@" + target;
    }
}
