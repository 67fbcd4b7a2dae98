package dev.glasskey.verb;

import dev.glasskey.connector.directory.Drift;
import dev.glasskey.grant.Connections;
import dev.glasskey.policy.Caller;
import dev.glasskey.site.Role;
import dev.glasskey.text.Table;
import java.time.Instant;
import java.util.List;
import java.util.Set;
import picocli.CommandLine.Command;

@Command(name = "drift", description = "List where the directories differ from the grants.")
public final class DriftVerb extends Verb<List<Drift>> {
    @Given
    Connections connections;

    @Override
    Set<Role> audience() {
        return Set.of(Role.ADMIN, Role.AUDITOR);
    }

    @Override
    List<Drift> run(Caller caller) {
        return connections.drift();
    }

    @Override
    String text(List<Drift> all, Instant now) {
        var table = new Table().row("DIRECTORY", "GROUP", "DRIFT", "MEMBER", "PERSON", "CAUSE");
        all.forEach(drift -> table.row(
                drift.directory(), drift.group(), drift.type(), drift.member(), drift.person(), drift.cause()));
        return all.isEmpty() ? "No drift is known.\n" : table.toString();
    }
}
