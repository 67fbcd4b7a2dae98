package dev.glasskey.verb;

import dev.glasskey.policy.Caller;
import dev.glasskey.review.Referrals;
import dev.glasskey.site.Role;
import dev.glasskey.text.Table;
import dev.glasskey.text.Visible;
import java.time.Instant;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import picocli.CommandLine.Command;

@Command(name = "referrals", description = "List the escalated and sampled requests that await an auditor.")
public final class ReferralsVerb extends Verb<List<Referrals.Referral>> {
    @Given
    Referrals referrals;

    @Override
    Set<Role> audience() {
        return Set.of(Role.AUDITOR);
    }

    @Override
    List<Referrals.Referral> run(Caller caller) {
        return referrals.open(caller);
    }

    @Override
    String text(List<Referrals.Referral> all, Instant now) {
        var table = new Table().row("ID", "REQUESTER", "APPROVERS", "WHAT", "WHY");
        all.forEach(each -> table.row(
                each.id(),
                each.requester(),
                String.join(", ", each.approvers()),
                Visible.shortened(each.subject()),
                each.concerns().isEmpty()
                        ? "sampled"
                        : each.concerns().stream()
                                .map(concern -> concern.person() + ": " + concern.note())
                                .collect(Collectors.joining("; "))));
        return all.isEmpty()
                ? "No referral awaits you.\n"
                : table + "Read one with `show ID`, then run: settle ID --outcome WORD --note TEXT\n";
    }
}
