package dev.glasskey.verb;

import dev.glasskey.grant.Connections;
import dev.glasskey.grant.Memberships;
import dev.glasskey.policy.Caller;
import dev.glasskey.text.Durations;
import dev.glasskey.text.Table;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(name = "grants", description = "List the memberships that you hold or have asked for, and your shifts.")
public final class GrantsVerb extends Verb<List<Outcome>> {
    @Option(names = "--all", description = "Also those of others that you can revoke or audit.")
    public boolean all;

    @Given
    Connections connections;

    @Given
    Memberships memberships;

    @Given
    Outcomes outcomes;

    @Override
    List<Outcome> run(Caller caller) {
        Instant now = snapshots.now();
        var grants = new ArrayList<Outcome>();
        memberships.live(caller, all).forEach(membership -> grants.add(outcomes.of(membership)));
        memberships.shifts(caller, all).forEach(shift -> grants.add(outcomes.of(shift, now)));
        // Access that lives on in a directory is still access.
        connections
                .stuckRemovals()
                .forEach((person, groups) -> groups.stream()
                        .filter(group -> memberships.mayList(caller, all, person, group))
                        .filter(group -> grants.stream()
                                .noneMatch(listed -> listed.requester().equals(person)
                                        && group.equals(listed.group())
                                        && listed.downstream() != null))
                        .forEach(group -> grants.add(memberships
                                .lastEnded(person, group)
                                .map(ended -> outcomes.of(ended))
                                .orElseGet(() -> outcomes.lingering(person, group)))));
        return List.copyOf(grants);
    }

    @Override
    String text(List<Outcome> grants, Instant now) {
        var table = new Table().row("ID", "PERSON", "GROUP", "STATE", "UNTIL", "REASON");
        for (Outcome grant : grants) {
            table.row(
                    grant.id(),
                    grant.requester(),
                    grant.group(),
                    grant.state(),
                    grant.expires() == null ? null : Durations.moment(grant.expires(), now),
                    grant.reason());
            if (grant.starts() != null && grant.starts().isAfter(now)) {
                table.note("starts " + Durations.moment(grant.starts(), now));
            }
            if (grant.unchecked() != null) {
                table.note("FLAGGED for review: " + grant.unchecked());
            }
            Objects.requireNonNullElse(grant.downstream(), Map.<String, String>of())
                    .forEach((directory, state) -> table.note(directory + ": " + state));
        }
        return grants.isEmpty() ? "No membership is active or pending.\n" : table.toString();
    }
}
