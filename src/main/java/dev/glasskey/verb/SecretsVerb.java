package dev.glasskey.verb;

import dev.glasskey.breakglass.Secrets;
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
    @Given
    Secrets secrets;

    @Given
    Readiness readiness;

    @Override
    Set<Role> audience() {
        return Set.of(Role.RESPONDER, Role.AUDITOR, Role.ADMIN);
    }

    @Override
    List<Readiness.Secret> run(Caller caller) {
        // The names are what an emergency needs, whatever state the journal is in.
        return readiness
                .secretsIfReadable()
                .orElseGet(() -> snapshots.site().panicRoom().secrets().entrySet().stream()
                        .map(secret ->
                                new Readiness.Secret(secret.getKey(), secrets.wasReleased(secret.getValue()), null))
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
