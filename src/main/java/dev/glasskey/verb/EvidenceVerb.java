package dev.glasskey.verb;

import dev.glasskey.bastion.Visit;
import dev.glasskey.policy.Caller;
import dev.glasskey.review.Bundle;
import dev.glasskey.text.Code;
import dev.glasskey.text.Id;
import dev.glasskey.text.Json;
import dev.glasskey.text.Refusal;
import java.time.Instant;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(
        name = "evidence",
        description = {
            "Write the signed evidence of a breakglass to stdout, as a ZIP file.",
            "`glasskey verify --bundle` checks it offline. With --json it prints the manifest instead."
        })
public final class EvidenceVerb extends Verb<Bundle> {
    @Parameters(paramLabel = "ID", description = "The breakglass, from `reviews --all`.")
    public String id;

    @Override
    Bundle run(Desk desk, Caller caller) {
        return desk.reviews().export(Id.parse(id), caller);
    }

    @Override
    void serve(Desk desk, Visit visit) {
        if (json) {
            visit.screen()
                    .print(text(run(desk, visit.caller()), desk.snapshots().now()));
        } else if (visit.screen().isTerminal()) {
            throw new Refusal(
                    Code.USAGE,
                    "A ZIP file is not for a terminal.",
                    "Run: ssh glasskey@BASTION evidence ID > evidence.zip");
        } else {
            Download.over(visit, desk, whileAllowed(desk, visit.caller(), run(desk, visit.caller())::writeTo));
        }
    }

    @Override
    void recheck(Desk desk, Caller caller) {
        desk.reviews().readable(Id.parse(id), caller);
    }

    @Override
    String text(Bundle bundle, Instant now) {
        return Json.write(bundle.manifest()) + "\n";
    }
}
