package dev.glasskey.drill;

import dev.glasskey.breakglass.Secrets;
import dev.glasskey.data.Disk;
import dev.glasskey.data.DiskTimeout;
import dev.glasskey.journal.Journals;
import dev.glasskey.journal.Projection;
import dev.glasskey.policy.Caller;
import dev.glasskey.policy.Evaluator;
import dev.glasskey.policy.Snapshots;
import dev.glasskey.site.Drill;
import dev.glasskey.site.PanicRoom;
import dev.glasskey.site.Role;
import dev.glasskey.site.Site;
import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import java.time.Instant;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Says when each part of the emergency path was last proved, by a drill or in earnest. It is worked out from the node's
 * own record of what ran.
 */
public final class Readiness {
    private final Snapshots snapshots;
    private final Projection<DrillHistory> history;
    private final DiskTimeout reading = new DiskTimeout(Disk.REAL, Disk.PATIENCE);

    /** {@code proved} is null for never. */
    public record Proof(String name, @Nullable Instant proved) {}

    public record Secret(
            String name, boolean mustBeRotated, @Nullable Instant released) {}

    public record Scenario(
            String name,
            String type,
            @Nullable Run last,
            @Nullable Instant next,
            @Nullable Assignment assignment) {}

    public record Report(
            List<Proof> rooms,
            List<Proof> targets,
            List<Proof> responders,
            boolean tooFewResponders,
            List<Secret> secrets,
            List<Scenario> drills,
            List<Timing> timeToAccess) {}

    public Readiness(Snapshots snapshots, Journals journals) {
        this.snapshots = snapshots;
        this.history =
                new Projection<>(journals, "readiness", DrillHistory.class, DrillHistory.empty(), DrillHistory::take);
    }

    /** For the responders and their teams, auditors and admins. */
    public Report report(Caller caller) {
        Evaluator evaluator = snapshots.evaluator();
        if (Stream.of(Role.AUDITOR, Role.ADMIN).noneMatch(evaluator.standing(caller)::has)
                && evaluator.site().panicRoom().responders().keySet().stream()
                        .noneMatch(responder -> evaluator.isOnTeamOf(caller, responder))) {
            throw new Refusal(
                    Code.NOT_A_RESPONDER,
                    "This is for responders, those who share a standing group with one, auditors and admins.",
                    "");
        }
        return report();
    }

    public Report report() {
        Site site = snapshots.site();
        PanicRoom panicRoom = site.panicRoom();
        Instant now = snapshots.now();
        return history.read(known -> new Report(
                proofs(panicRoom.rooms().keySet(), known.rooms()),
                proofs(site.fleet().targets().keySet(), known.targets()),
                proofs(panicRoom.able(), known.responders()),
                panicRoom.able().size() < panicRoom.leastResponders(),
                panicRoom.secrets().entrySet().stream()
                        .map(secret -> {
                            Instant released = known.released().get(Secrets.digestOf(secret.getValue()));
                            return new Secret(secret.getKey(), released != null, released);
                        })
                        .toList(),
                site.drills().values().stream()
                        .map(drill -> new Scenario(
                                drill.name(),
                                drill.human() ? "human" : "automatic",
                                known.runs().get(drill.name()),
                                drill.schedule() == null
                                        ? null
                                        : drill.schedule().after(now).orElse(null),
                                known.assignments().get(drill.name())))
                        .toList(),
                List.copyOf(known.timings())));
    }

    public Optional<List<Secret>> secretsIfReadable() {
        return reading.tryRead(() -> report().secrets());
    }

    /** The names of the secrets that have been released since they were last sealed. */
    public Set<String> releasedSecrets() {
        return report().secrets().stream()
                .filter(Secret::mustBeRotated)
                .map(Secret::name)
                .collect(Collectors.toSet());
    }

    List<Assignment> assignmentsIfReadable() {
        return reading.tryRead(this::assignments).orElse(List.of());
    }

    /** The open assignments of the drills that the site still has. */
    List<Assignment> assignments() {
        List<String> human = snapshots.site().drills().values().stream()
                .filter(Drill::human)
                .map(Drill::name)
                .toList();
        return human.isEmpty()
                ? List.of()
                : history.read(known -> human.stream()
                        .map(known.assignments()::get)
                        .filter(Objects::nonNull)
                        .toList());
    }

    private static List<Proof> proofs(Collection<String> names, Map<String, Instant> last) {
        return names.stream().map(name -> new Proof(name, last.get(name))).toList();
    }
}
