package dev.glasskey.verb;

import dev.glasskey.policy.Caller;
import dev.glasskey.text.Id;
import dev.glasskey.text.Reasons;
import java.time.Instant;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "kill",
        description = {"End a live session.", "Its user can connect again: `revoke` ends the access itself."})
public final class KillVerb extends Verb<SessionsVerb.Live> {
    @Parameters(paramLabel = "ID", description = "The session, from `sessions`.")
    public String id;

    @Option(
            names = "--reason",
            paramLabel = "TEXT",
            parameterConsumer = ReasonWords.class,
            description = "Why, for its user and the record.")
    public @Nullable String reason;

    @Given
    LiveSessions sessions;

    @Override
    SessionsVerb.Live run(Caller caller) {
        return sessions.kill(Id.parse(id), caller, reason == null ? null : Reasons.reason(reason));
    }

    @Override
    String text(SessionsVerb.Live session, Instant now) {
        return "Session " + session.id() + " of " + session.person() + " on " + session.target() + " is ended.\n";
    }
}
