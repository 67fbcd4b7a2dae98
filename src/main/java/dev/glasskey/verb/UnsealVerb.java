package dev.glasskey.verb;

import dev.glasskey.approval.Approvals;
import dev.glasskey.approval.Request;
import dev.glasskey.bastion.Visit;
import dev.glasskey.breakglass.Secrets;
import dev.glasskey.policy.Caller;
import dev.glasskey.text.Code;
import dev.glasskey.text.Json;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Visible;
import java.time.Instant;
import java.util.stream.Collectors;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(
        name = "unseal",
        description = {
            "Print a sealed secret, in an open breakglass.",
            "It waits for another responder. The secret must be rotated afterwards."
        })
public final class UnsealVerb extends Verb<Outcome> {
    @Parameters(paramLabel = "NAME", description = "The secret, from `secrets`.")
    public String name;

    @Given
    Approvals approvals;

    @Given
    Secrets secrets;

    @Given
    Outcomes outcomes;

    /** Only asks. Over SSH the verb goes on to wait and to collect. */
    @Override
    Outcome run(Caller caller) {
        return outcomes.of(secrets.ask(caller, name));
    }

    @Override
    void serve(Visit visit) {
        Request request = secrets.ask(visit.caller(), name);
        if (!waitFor(request, visit)) {
            approvals.withdraw(request, visit.caller(), null);
            throw new Refusal(Code.WITHDRAWN, "Request " + request.id() + " was withdrawn.", "");
        }
        Secrets.Released secret = secrets.collect(request.id(), visit.caller());
        visit.screen()
                .print((json
                                ? Json.write(secret)
                                : visit.screen().isTerminal()
                                        ? secret.value()
                                                .lines()
                                                .map(Visible::of)
                                                .collect(Collectors.joining("\n"))
                                        : secret.value())
                        + "\n");
    }

    @Override
    String text(Outcome outcome, Instant now) {
        return outcome.sentence(now);
    }
}
