package dev.glasskey.mining.advice;

import dev.glasskey.policy.Decision;
import dev.glasskey.policy.Evaluator;
import dev.glasskey.policy.Grant;
import dev.glasskey.policy.Shifts;
import dev.glasskey.policy.Snapshot;
import dev.glasskey.policy.Supposition;
import dev.glasskey.policy.Use;
import dev.glasskey.site.Group;
import dev.glasskey.site.Network;
import dev.glasskey.site.Rule;
import dev.glasskey.site.Site;
import dev.glasskey.text.Durations;
import dev.glasskey.text.Visible;
import java.time.Instant;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Puts every past request to the evaluator again, at its own time and from its own address, under both sites. */
final class PolicyReplay {
    private final Activity activity;
    private final Snapshot before;
    private final Snapshot after;
    private final Map<String, List<Grant>> grants;
    private final Shifts shifts;

    PolicyReplay(Activity activity, Site before, Site after) {
        this.activity = activity;
        this.before = Snapshot.of(before);
        this.after = Snapshot.of(after);
        this.grants = activity.grants().values().stream().collect(Collectors.groupingBy(Grant::person));
        this.shifts = new Shifts(activity.shifts());
    }

    /** The newest first. What the site refuses even without the patch is not the patch's doing. Breakglass passes no rule. */
    List<Advice.Refused> refused() {
        return Stream.concat(
                        activity.asksSince(Instant.MIN).flatMap(ask -> refused(ask).stream()),
                        activity.sessionsSince(Instant.MIN)
                                .filter(session -> !session.breakglass())
                                .flatMap(session -> refused(session).stream()))
                .sorted(Comparator.comparing(Advice.Refused::time).reversed())
                .toList();
    }

    private Optional<Advice.Refused> refused(Activity.MembershipRequest ask) {
        return fault(after, ask)
                .filter(why -> fault(before, ask).isEmpty())
                .map(why -> new Advice.Refused(
                        ask.time(),
                        ask.id(),
                        ask.person(),
                        ask.group() + " for " + Durations.format(ask.length()),
                        why));
    }

    private Optional<String> fault(Snapshot snapshot, Activity.MembershipRequest ask) {
        Group group = snapshot.site().policy().groups().get(ask.group());
        if (group == null) {
            return Optional.of("There is no such group.");
        } else if (suppose(snapshot, ask.person(), ask.address(), ask.time())
                .filter(one -> one.standing().isEligible(group))
                .isEmpty()) {
            return Optional.of("They are not eligible.");
        }
        return ask.length().compareTo(group.max()) > 0
                ? Optional.of("The longest grant is " + Durations.format(group.max()) + ".")
                : Optional.empty();
    }

    private Optional<Advice.Refused> refused(Activity.TargetUse session) {
        // One that was cut ends just after its grant did, so its last moment is taken a little early.
        Instant end = Collections.max(List.of(
                session.start(), activity.endOf(session).orElse(session.start()).minusSeconds(5)));
        return newFault(session, session.start())
                .or(() -> newFault(session, end).map(why -> "It is cut off before its end. " + why))
                .map(why -> new Advice.Refused(
                        session.start(),
                        session.session(),
                        session.person(),
                        (session.command().isEmpty() ? session.use() : Visible.quoted(session.command())) + " on "
                                + session.login() + "@" + session.target(),
                        why));
    }

    private Optional<String> newFault(Activity.TargetUse session, Instant when) {
        return fault(after, session, when)
                .filter(why -> fault(before, session, when).isEmpty());
    }

    private Optional<String> fault(Snapshot snapshot, Activity.TargetUse session, Instant when) {
        Use use = session.use().equals(Rule.EXEC)
                ? Use.command(snapshot.site().fleet(), session.command())
                : Use.named(session.use(), session.port());
        return suppose(snapshot, session.person(), session.address(), when)
                .map(one -> one.decide(session.target(), session.login(), use))
                .flatMap(decision ->
                        decision instanceof Decision.Deny deny ? Optional.of(deny.cause()) : Optional.empty());
    }

    /** Empty for someone who has left. */
    private Optional<Supposition> suppose(Snapshot snapshot, String name, String address, Instant when) {
        Predicate<Grant> held = grant -> !when.isBefore(grant.starts()) && when.isBefore(grant.expires());
        Snapshot then = snapshot.withGrants(grants.getOrDefault(name, List.of()).stream()
                        .filter(held)
                        .toList())
                .withShifts(new Shifts(shifts.of(name).stream().filter(held).toList()));
        return Optional.ofNullable(snapshot.site().policy().people().get(name))
                .map(person -> new Supposition(
                        new Evaluator(then, when),
                        person,
                        Network.address(address).orElse(Network.NOWHERE)));
    }
}
