package dev.glasskey.verb;

import dev.glasskey.policy.Caller;
import dev.glasskey.review.Dossier;
import dev.glasskey.review.Dossiers;
import dev.glasskey.text.Durations;
import dev.glasskey.text.Id;
import dev.glasskey.text.Table;
import java.time.Instant;
import java.util.List;
import java.util.Objects;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(name = "show", description = "Show one request, with the commands that came before it.")
public final class ShowVerb extends Verb<Dossier> {
    @Parameters(paramLabel = "ID", description = "A request of yours, or one that you can vote or have voted on.")
    public String id;

    @Given
    Dossiers dossiers;

    @Override
    Dossier run(Caller caller) {
        return dossiers.of(Id.parse(id), caller);
    }

    @Override
    String text(Dossier dossier, Instant now) {
        var table = new Table()
                .fact("  state", dossier.state() + (dossier.endedBy() == null ? "" : " by " + dossier.endedBy()))
                .fact("  note", dossier.note())
                .fact("  device", dossier.device());
        Objects.requireNonNullElse(dossier.earlier(), List.<Dossier.Earlier>of())
                .forEach(each -> table.row(
                        each.denied() ? "  denied earlier" : "  ran earlier",
                        Durations.moment(each.time(), now),
                        each.command(),
                        each.input() == null ? "" : "with " + each.input()));
        return PendingVerb.card(
                        dossier.id(),
                        dossier.requester() + ", from " + dossier.address(),
                        dossier.approvers(),
                        dossier.lapses(),
                        dossier.card(),
                        now)
                + table;
    }
}
