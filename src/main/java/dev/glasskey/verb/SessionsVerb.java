package dev.glasskey.verb;

import com.fasterxml.jackson.annotation.JsonProperty;
import dev.glasskey.bastion.Session;
import dev.glasskey.policy.Access;
import dev.glasskey.policy.Caller;
import dev.glasskey.text.Durations;
import dev.glasskey.text.Id;
import dev.glasskey.text.Table;
import dev.glasskey.text.Visible;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;

@Command(name = "sessions", description = "List the live sessions that you can watch or kill.")
public final class SessionsVerb extends Verb<List<SessionsVerb.Live>> {
    @Given
    LiveSessions sessions;

    /** {@code node} is set where there are several. */
    public record Live(
            @JsonProperty("id") Id id,
            @JsonProperty("person") String person,
            @JsonProperty("address") String address,
            @JsonProperty("target") String target,
            @JsonProperty("login") String login,
            @JsonProperty("use") String use,
            @JsonProperty("port") @Nullable Integer port,
            @JsonProperty("mode") String mode,
            @JsonProperty("command") @Nullable String command,
            @JsonProperty("started") Instant started,
            @JsonProperty("node") @Nullable String node) {
        static Live of(Session.Facts facts, @Nullable String node) {
            Access access = facts.access();
            return new Live(
                    facts.id(),
                    access.caller().name(),
                    access.caller().where(),
                    access.target(),
                    access.login(),
                    access.use().kind(),
                    access.use().isTunnel() ? access.use().port() : null,
                    facts.decision().mode(),
                    facts.command(),
                    facts.started(),
                    node);
        }
    }

    @Override
    List<Live> run(Caller caller) {
        return sessions.list(caller);
    }

    @Override
    String text(List<Live> sessions, Instant now) {
        var table = new Table().row("ID", "PERSON", "WHERE", "MODE", "AGE", "WHAT");
        sessions.forEach(live -> table.row(
                live.id(),
                live.person(),
                live.login() + "@" + live.target() + (live.node() == null ? "" : " via " + live.node()),
                live.mode(),
                Durations.format(Duration.between(live.started(), now)),
                live.command() != null
                        ? Visible.shortened(live.command())
                        : live.use() + (live.port() == null ? "" : " to port " + live.port())));
        return sessions.isEmpty() ? "No session that you may oversee is live.\n" : table.toString();
    }
}
