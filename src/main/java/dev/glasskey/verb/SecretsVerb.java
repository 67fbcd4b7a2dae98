package dev.glasskey.verb;

import dev.glasskey.drill.Readiness;
import dev.glasskey.policy.Caller;
import dev.glasskey.site.Role;
import dev.glasskey.text.Durations;
import dev.glasskey.text.Table;
import java.time.Instant;
import java.util.List;
import java.util.Set;
import picocli.CommandLine.Command;

@Command(name = "secrets", description = "List the sealed secrets, and which must be rotated.")
public final class SecretsVerb extends Verb<List<Readiness.Secret>> {
    @Override
    Set<Role> audience() {
        return Set.of(Role.RESPONDER, Role.AUDITOR, Role.ADMIN);
    }

    @Override
    List<Readiness.Secret> run(Desk desk, Caller caller) {
        // The names are what an emergency needs, whatever state the journal is in.
        return desk.readiness()
                .secretsIfReadable()
                .orElseGet(() -> desk.snapshots().site().panicRoom().secrets().entrySet().stream()
                        .map(secret -> new Readiness.Secret(
                                secret.getKey(), desk.secrets().wasReleased(secret.getValue()), null))
                        .toList());
    }

    @Override
    String text(List<Readiness.Secret> secrets, Instant now) {
        var table = new Table();
        secrets.forEach(secret -> table.row(secret.name(), state(secret, now)));
        return secrets.isEmpty() ? "No secret is sealed.\n" : table.toString();
    }

    static String state(Readiness.Secret secret, Instant now) {
        return secret.released() == null
                ? (secret.mustBeRotated() ? "must be rotated" : "sealed")
                : "must be rotated: released " + Durations.moment(secret.released(), now);
    }
}
