package dev.glasskey.verb;

import dev.glasskey.policy.Caller;
import dev.glasskey.reload.SiteFollower;
import dev.glasskey.reload.Versions;
import dev.glasskey.site.Role;
import dev.glasskey.text.Durations;
import dev.glasskey.text.Table;
import java.time.Instant;
import java.util.List;
import java.util.Set;
import picocli.CommandLine.Command;

@Command(name = "versions", description = "List the recent versions of policy/ and bastion/.")
public final class VersionsVerb extends Verb<List<VersionsVerb.Listed>> {
    @Given
    SiteFollower siteFollower;

    /** The folders are given by their digests. */
    public record Listed(String id, Instant loaded, String policy, String bastion, boolean inForce) {
        static Listed of(Versions.Version version, String current) {
            return new Listed(
                    version.id(),
                    version.loaded(),
                    version.policy(),
                    version.bastion(),
                    version.id().equals(current));
        }
    }

    @Override
    Set<Role> audience() {
        return Set.of(Role.ADMIN, Role.AUDITOR);
    }

    @Override
    List<Listed> run(Caller caller) {
        SiteFollower site = siteFollower;
        return site.versions().stream()
                .map(version -> Listed.of(version, site.current()))
                .toList();
    }

    @Override
    String text(List<Listed> versions, Instant now) {
        var table = new Table().row("VERSION", "POLICY", "BASTION", "LOADED");
        versions.forEach(version -> table.row(
                version.id(),
                version.policy().substring(0, 12),
                version.bastion().substring(0, 12),
                Durations.moment(version.loaded(), now) + (version.inForce() ? ", in force" : "")));
        return table.toString();
    }
}
