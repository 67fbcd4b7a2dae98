package dev.glasskey.verb;

import dev.glasskey.policy.Caller;
import dev.glasskey.review.Conclusion;
import dev.glasskey.review.Referrals;
import dev.glasskey.site.Role;
import dev.glasskey.text.Id;
import java.time.Instant;
import java.util.Set;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(name = "settle", description = "Close a referral in which you had no part, as an auditor.")
public final class SettleVerb extends ConcludingVerb<Referrals.Referral> {
    @Parameters(paramLabel = "ID", description = "The request, from `referrals`.")
    public String id;

    @Option(
            names = "--outcome",
            paramLabel = "WORD",
            required = true,
            description = "justified, follow-up or escalated.")
    public String outcome;

    @Given
    Referrals referrals;

    @Override
    Set<Role> audience() {
        return Set.of(Role.AUDITOR);
    }

    @Override
    Referrals.Referral run(Caller caller) {
        return referrals.settle(Id.parse(id), caller, Conclusion.parse(outcome), note);
    }

    @Override
    String text(Referrals.Referral referral, Instant now) {
        return "The referral of " + referral.id() + " is settled.\n";
    }
}
