package dev.glasskey.verb;

import dev.glasskey.policy.Caller;
import dev.glasskey.reload.SiteFollower;
import dev.glasskey.site.Role;
import dev.glasskey.text.Durations;
import java.time.Instant;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "rollback",
        description = {
            "Put an earlier version of policy/ and bastion/ in force at once.",
            "A folder stays rolled back until a new version of its files is loaded, so mend them too."
        })
public final class RollbackVerb extends Verb<VersionsVerb.Listed> {
    @Parameters(
            paramLabel = "VERSION",
            arity = "0..1",
            description = "From `versions`. By default the one before the one in force.")
    public @Nullable String version;

    @Option(
            names = "--reason",
            paramLabel = "TEXT",
            required = true,
            parameterConsumer = ReasonWords.class,
            description = "Why, for the record.")
    public String reason;

    @Given
    SiteFollower siteFollower;

    @Override
    Set<Role> audience() {
        return Set.of(Role.ADMIN);
    }

    @Override
    VersionsVerb.Listed run(Caller caller) {
        SiteFollower site = siteFollower;
        return VersionsVerb.Listed.of(site.rollBack(version, caller, reason), site.current());
    }

    @Override
    String text(VersionsVerb.Listed restored, Instant now) {
        return "Version " + restored.id() + ", from " + Durations.moment(restored.loaded(), now)
                + ", is in force until new files are loaded.\n";
    }
}
