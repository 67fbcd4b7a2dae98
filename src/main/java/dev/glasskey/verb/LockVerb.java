package dev.glasskey.verb;

import dev.glasskey.lock.Locksmith;
import dev.glasskey.policy.Caller;
import dev.glasskey.policy.Lock;
import dev.glasskey.site.Role;
import dev.glasskey.text.Code;
import dev.glasskey.text.Durations;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Visible;
import java.time.Instant;
import java.util.EnumMap;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
        name = "lock",
        description = {
            "Lock a person, a key, a token or a target, and cut its live use.",
            "It comes before the rules and before breakglass. One that would hold back a responder waits for a second admin or responder."
        })
public final class LockVerb extends Verb<Outcome> {
    @Option(names = "--person", paramLabel = "NAME", description = "A person or a responder, under every name and key.")
    public @Nullable String person;

    @Option(names = "--key", paramLabel = "SHA256:...", description = "One key, or a user CA with all that it signed.")
    public @Nullable String key;

    @Option(names = "--token", paramLabel = "ID", description = "The id of a bearer token, or of a breakglass.")
    public @Nullable String token;

    @Option(names = "--target", paramLabel = "NAME", description = "A target or an app, for everyone.")
    public @Nullable String target;

    @Option(
            names = "--reason",
            paramLabel = "TEXT",
            required = true,
            parameterConsumer = ReasonWords.class,
            description = "Why. Whoever is locked out is not shown it.")
    public String reason;

    @Option(names = "--for", paramLabel = "DURATION", description = "By default until it is lifted.")
    public @Nullable String length;

    @Given
    Locksmith locksmith;

    @Given
    Outcomes outcomes;

    @Override
    Set<Role> audience() {
        return Locksmith.KEEPERS;
    }

    @Override
    Outcome run(Caller caller) {
        var given = new EnumMap<Lock.Subject, String>(Lock.Subject.class);
        Optional.ofNullable(person).ifPresent(name -> given.put(Lock.Subject.PERSON, name));
        Optional.ofNullable(key).ifPresent(name -> given.put(Lock.Subject.KEY, name));
        Optional.ofNullable(token).ifPresent(name -> given.put(Lock.Subject.TOKEN, name));
        Optional.ofNullable(target).ifPresent(name -> given.put(Lock.Subject.TARGET, name));
        if (given.size() != 1) {
            throw new Refusal(
                    Code.USAGE, "A lock is on exactly one person, key, token or target.", "See `lock --help`.");
        }
        var only = given.entrySet().iterator().next();
        return outcomes.replicated(outcomes.of(locksmith.lock(
                caller, only.getKey(), only.getValue(), reason, length == null ? null : Durations.parse(length))));
    }

    @Override
    String text(Outcome outcome, Instant now) {
        return outcome.lapses() == null
                ? Visible.of("The " + outcome.path() + " is locked. To lift that: unlock " + outcome.id()
                                + " --reason TEXT" + outcome.caveat())
                        + "\n"
                : outcome.sentence(now) + "NOT locked yet. Another admin or responder runs: approve " + outcome.id()
                        + "\n";
    }
}
