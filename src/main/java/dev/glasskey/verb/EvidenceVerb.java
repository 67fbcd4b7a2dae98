package dev.glasskey.verb;

import dev.glasskey.bastion.Visit;
import dev.glasskey.policy.Caller;
import dev.glasskey.review.Bundle;
import dev.glasskey.review.Reviews;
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

    @Given
    Reviews reviews;

    @Override
    Bundle run(Caller caller) {
        return reviews.export(Id.parse(id), caller);
    }

    @Override
    void serve(Visit visit) {
        if (json) {
            visit.screen().print(text(run(visit.caller()), snapshots.now()));
        } else if (visit.screen().isTerminal()) {
            throw new Refusal(
                    Code.USAGE,
                    "A ZIP file is not for a terminal.",
                    "Run: ssh glasskey@BASTION evidence ID > evidence.zip");
        } else {
            download(visit, run(visit.caller())::writeTo);
        }
    }

    @Override
    void recheck(Caller caller) {
        reviews.readable(Id.parse(id), caller);
    }

    @Override
    String text(Bundle bundle, Instant now) {
        return Json.write(bundle.manifest()) + "\n";
    }
}
