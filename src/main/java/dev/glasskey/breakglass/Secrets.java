package dev.glasskey.breakglass;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.glasskey.approval.Approvals;
import dev.glasskey.approval.Card;
import dev.glasskey.approval.Matter;
import dev.glasskey.approval.Request;
import dev.glasskey.approval.Terms;
import dev.glasskey.credential.Seal;
import dev.glasskey.journal.Event;
import dev.glasskey.journal.Field;
import dev.glasskey.journal.Journal;
import dev.glasskey.journal.Kind;
import dev.glasskey.policy.Caller;
import dev.glasskey.policy.Emergency;
import dev.glasskey.policy.Evaluator;
import dev.glasskey.policy.Snapshots;
import dev.glasskey.text.Code;
import dev.glasskey.text.Id;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Sha256;
import dev.glasskey.text.Spelling;
import dev.glasskey.text.Visible;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Releases sealed secrets: in an open breakglass, from its room, once for each approval by another responder. */
public final class Secrets {
    /** How long an approval waits to be collected. */
    private static final Duration SHELF_LIFE = Duration.ofMinutes(1);

    private final Snapshots snapshots;
    private final Journal journal;
    private final Approvals approvals;
    private final Breakglass breakglass;
    private final Seal seal;
    private final @Nullable ReleasedSecrets remembered;
    private final Map<Id, Request> asked = new ConcurrentHashMap<>();

    public record Released(String name, String value) {
        @Override
        public String toString() {
            return name;
        }
    }

    public Secrets(Snapshots snapshots, Journal journal, Approvals approvals, Breakglass breakglass, Seal seal) {
        this(snapshots, journal, approvals, breakglass, seal, null);
    }

    /** With nothing to remember releases in, masking ends with the process. */
    public Secrets(
            Snapshots snapshots,
            Journal journal,
            Approvals approvals,
            Breakglass breakglass,
            Seal seal,
            @Nullable ReleasedSecrets remembered) {
        this.remembered = remembered;
        this.snapshots = snapshots;
        this.journal = journal;
        this.approvals = approvals;
        this.breakglass = breakglass;
        this.seal = seal;
    }

    /** What tells one sealing of a secret from the next. */
    public static String digestOf(String sealed) {
        return Sha256.of(sealed.getBytes(UTF_8));
    }

    /** Whether this sealing is known to have been released. It reads nothing. */
    public boolean wasReleased(String sealed) {
        return remembered != null && remembered.has(sealed);
    }

    public Request ask(Caller caller, String name) {
        Evaluator evaluator = snapshots.evaluator();
        UnsealRequest matter;
        try {
            Emergency emergency = evaluator
                    .standing(caller)
                    .emergency()
                    .filter(open -> open.drill() == null)
                    .orElseThrow(() -> new Refusal(
                            Code.NO_ACCESS,
                            "A secret is released only in an open breakglass, and from its room.",
                            "Run `breakglass` from a panic room."));
            Map<String, String> all = evaluator.site().panicRoom().secrets();
            String sealed = Optional.ofNullable(all.get(name))
                    .orElseThrow(() -> new Refusal(
                            Code.NOT_FOUND,
                            "There is no secret " + Visible.quoted(name) + ".",
                            Spelling.suggest(name, all.keySet(), "`secrets` lists them.")));
            // No one is woken to approve what cannot be opened.
            seal.open(name, sealed);
            matter = new UnsealRequest(caller, emergency, name, sealed);
        } catch (Refusal refusal) {
            throw journal.refused(
                    caller.event(Kind.BREAKGLASS_REFUSED).with(Field.SECRET, Visible.shortened(name)), refusal);
        }
        breakglass.used(matter.emergency());
        Request request = approvals.open(
                Id.random(),
                caller,
                matter,
                evaluator.site().fleet().settings().inBreakglass().approvalTimeout());
        asked.put(request.id(), request);
        var unused = request.outcome()
                .thenRunAsync(
                        () -> asked.remove(request.id()),
                        CompletableFuture.delayedExecutor(SHELF_LIFE.toMillis(), TimeUnit.MILLISECONDS));
        return request;
    }

    public Released collect(Id id, Caller caller) {
        Request request = Optional.ofNullable(asked.get(id))
                .filter(found -> found.ballot().requester().key().equals(caller.key()))
                .orElseThrow(() -> new Refusal(
                        Code.NOT_FOUND,
                        "You have no request " + id + " for a secret to collect.",
                        "Ask again with `unseal`."));
        if (request.ballot().isPending()) {
            throw new Refusal(
                    Code.STILL_OPEN, "Request " + id + " is still pending.", "Another responder runs: approve " + id);
        }
        var matter = (UnsealRequest) request.matter();
        Evaluator evaluator = snapshots.evaluator();
        evaluator.standing(caller).requireGood(matter.emergency());
        Event released = request.redeem(evaluator, matter.emergency().describe(caller.event(Kind.SECRET_RELEASED)));
        String value = seal.open(matter.name(), matter.sealed());
        journal.redactor().hide(matter.name(), value);
        if (remembered != null) {
            remembered.add(matter.sealed());
        }
        journal.record(released.with(Field.SECRET, matter.name()).with(Field.SEALED_SHA256, digestOf(matter.sealed())));
        return new Released(matter.name(), value);
    }

    private record UnsealRequest(Caller caller, Emergency emergency, String name, String sealed) implements Matter {
        @Override
        public Card card() {
            return Card.secret(name, emergency);
        }

        @Override
        public Terms terms(Evaluator evaluator) {
            evaluator.standing(caller).requireGood(emergency);
            return Terms.responder(emergency, evaluator);
        }
    }
}
