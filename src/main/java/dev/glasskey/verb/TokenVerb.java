package dev.glasskey.verb;

import dev.glasskey.policy.Caller;
import dev.glasskey.text.Durations;
import dev.glasskey.token.Tokens;
import java.time.Instant;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(name = "token", description = "Print a short-lived bearer token for the REST API and the access proxy.")
public final class TokenVerb extends Verb<Tokens.Issued> {
    @Option(names = "--for", paramLabel = "DURATION", description = "By default 15m, and 1h at most.")
    public @Nullable String length;

    @Given
    Tokens tokens;

    @Override
    Tokens.Issued run(Caller caller) {
        return tokens.issue(caller, length == null ? Tokens.USUAL : Durations.parse(length));
    }

    @Override
    String text(Tokens.Issued issued, Instant now) {
        return issued.token() + "\n";
    }
}
