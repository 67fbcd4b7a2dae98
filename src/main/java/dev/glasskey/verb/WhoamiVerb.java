package dev.glasskey.verb;

import dev.glasskey.breakglass.Breakglass;
import dev.glasskey.drill.Assignment;
import dev.glasskey.drill.Drills;
import dev.glasskey.policy.Caller;
import dev.glasskey.policy.Evaluator;
import dev.glasskey.policy.Standing;
import dev.glasskey.site.Group;
import dev.glasskey.site.Person;
import dev.glasskey.site.Role;
import dev.glasskey.site.Room;
import dev.glasskey.text.Durations;
import dev.glasskey.text.Table;
import java.time.Instant;
import java.util.List;
import java.util.Set;
import java.util.SortedSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;

@Command(name = "whoami", description = "Say who you are here, and what you can request.")
public final class WhoamiVerb extends Verb<WhoamiVerb.Identity> {
    @Given
    NodeStatus status;

    @Given
    Breakglass breakglass;

    @Given
    Drills drills;

    /** {@code degraded} says what does not work on this node now */
    public record Identity(
            String name,
            @Nullable String email,
            String key,
            String address,
            @Nullable String room,
            boolean responder,
            SortedSet<String> groups,
            List<Role> roles,
            List<String> eligible,
            List<BreakglassVerb.Open> breakglass,
            List<Assignment> drills,
            List<String> degraded) {}

    @Override
    Set<Role> audience() {
        return HUMANS_AND_DRILLS;
    }

    @Override
    Identity run(Caller caller) {
        Evaluator evaluator = snapshots.evaluator();
        Standing standing = evaluator.standing(caller);
        boolean responder = standing.responder().isPresent();
        return new Identity(
                caller.name(),
                standing.person().map(Person::email).orElse(null),
                caller.key(),
                caller.where(),
                standing.room().map(Room::name).orElse(null),
                responder,
                standing.groups(),
                Stream.of(Role.AUDITOR, Role.ADMIN).filter(standing::has).toList(),
                evaluator.site().policy().groups().values().stream()
                        .filter(standing::isEligible)
                        .map(Group::name)
                        .toList(),
                Stream.concat(responder ? breakglass.open().stream() : Stream.empty(), standing.emergency().stream())
                        .distinct()
                        .map(BreakglassVerb.Open::of)
                        .toList(),
                drills.assignedTo(caller),
                status.degraded(caller));
    }

    @Override
    String text(Identity me, Instant now) {
        var table = new Table()
                .fact("name", me.name())
                .fact("email", me.email())
                .fact("key", me.key())
                .fact("address", me.address() + (me.room() == null ? "" : ", in the panic room " + me.room()))
                .fact("groups", me.groups().isEmpty() ? "none" : String.join(", ", me.groups()))
                .fact("can request", me.eligible().isEmpty() ? "nothing" : String.join(", ", me.eligible()))
                .fact(
                        "roles",
                        me.roles().isEmpty()
                                ? null
                                : me.roles().stream().map(Role::toString).collect(Collectors.joining(", ")))
                .fact("responder", me.responder() ? "yes" : "no");
        me.breakglass()
                .forEach(open -> table.fact(
                        open.drill() == null ? "BREAKGLASS" : "drill",
                        open.id() + " by " + open.responder() + " in " + open.room() + ", until "
                                + Durations.moment(open.expires(), now)));
        me.drills()
                .forEach(drill -> table.fact(
                        "YOUR DRILL", "Due " + Durations.moment(drill.due(), now) + ". " + drill.instructions()));
        me.degraded().forEach(trouble -> table.fact("DEGRADED", trouble));
        return table.toString();
    }
}
