package dev.glasskey.verb;

import dev.glasskey.policy.Caller;
import dev.glasskey.text.Durations;
import dev.glasskey.text.Table;
import java.time.Instant;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(name = "grants", description = "List the memberships that you hold or have asked for.")
public final class GrantsVerb extends Verb<List<Outcome>> {
    @Option(names = "--all", description = "Also those of others that you can revoke.")
    public boolean all;

    @Override
    public List<Outcome> run(Desk desk, Caller caller) {
        return desk.memberships().live(caller, all).stream().map(Outcome::of).toList();
    }

    @Override
    String text(List<Outcome> grants, Instant now) {
        var table = new Table().row("ID", "PERSON", "GROUP", "STATE", "UNTIL", "REASON");
        grants.forEach(grant -> table.row(
                grant.id(),
                grant.requester(),
                grant.group(),
                grant.state(),
                grant.expires() == null ? null : Durations.moment(grant.expires(), now),
                grant.reason()));
        return grants.isEmpty() ? "No membership is active or pending.\n" : table.toString();
    }
}
