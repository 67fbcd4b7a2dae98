package dev.glasskey.policy;

import dev.glasskey.site.Drill;
import dev.glasskey.site.Group;
import dev.glasskey.site.Rule;
import dev.glasskey.site.Site;
import dev.glasskey.site.Target;
import dev.glasskey.text.Code;
import dev.glasskey.text.Durations;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Spelling;
import dev.glasskey.text.Visible;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Decides access from one snapshot at one moment. The first matching rule wins, and doubt denies. */
public record Evaluator(Snapshot snapshot, Instant now) {
    public Site site() {
        return snapshot.site();
    }

    public Standing standing(Caller caller) {
        return new Standing(snapshot, caller, now);
    }

    /** The caller's standing, if the site still knows their key. */
    public Standing known(Caller caller) {
        Standing standing = standing(caller);
        if (!standing.isKnown()) {
            throw unknownKey();
        }
        return standing;
    }

    public boolean sameHuman(Caller one, Caller other) {
        return !Collections.disjoint(
                site().humanBehind(one.name(), one.key()), site().humanBehind(other.name(), other.key()));
    }

    public Decision decide(Access access) {
        Standing standing = standing(access.caller());
        Emergency presented = access.caller().presented();
        if (presented != null) {
            return inEmergency(access, standing, presented);
        }
        // A drill that took the ordinary way would prove nothing.
        Optional<Emergency> drill = !access.use().probe()
                ? Optional.empty()
                : standing.emergencies()
                        .filter(open -> open.drill() != null
                                && inEmergency(access, standing, open) instanceof Decision.Breakglass)
                        .findFirst();
        if (drill.isPresent()) {
            return new Decision.Breakglass(drill.get());
        }
        Decision ordinary = byRules(access, standing);
        if (!(ordinary instanceof Decision.Deny deny)) {
            return ordinary;
        }
        Optional<Emergency> good = standing.emergency();
        if (good.isPresent()) {
            return inEmergency(access, standing, good.get());
        }
        Refusal refusal = deny.refusal();
        return standing.emergencies()
                .flatMap(open -> standing.faultOf(open).stream())
                .filter(fault -> fault.code() == Code.NOT_IN_ROOM && refusal.code() != Code.NOT_FOUND)
                .findFirst()
                .map(fault -> deny(fault.code(), refusal.why() + " " + fault.why(), refusal.next()))
                .orElse(ordinary);
    }

    /** Whether the caller is a responder, or shares a standing group with this one. */
    public boolean isOnTeamOf(Caller caller, String responder) {
        Standing standing = standing(caller);
        if (standing.responder().isPresent()) {
            return true;
        }
        Set<String> human = site().humanBehind(responder, "");
        return site().policy().people().values().stream()
                .anyMatch(person ->
                        human.contains(person.name().toLowerCase(Locale.ROOT)) && standing.isIn(person.groups()));
    }

    /**
     * Decides again for something that began under an earlier answer. The result is a denial unless it lets the same
     * thing go on: a free shell does not live on under {@code approve}, nor ordinary access as breakglass.
     */
    public Decision recheck(Access access, Decision earlier) {
        Standing standing = standing(access.caller());
        if (earlier instanceof Decision.Breakglass breakglass) {
            return inEmergency(access, standing, breakglass.emergency());
        }
        Decision again = byRules(access, standing);
        if (again instanceof Decision.Allow
                || again instanceof Decision.Deny
                || again.getClass() == earlier.getClass()
                || (again instanceof Decision.Narrow && earlier instanceof Decision.Approve)) {
            return again;
        }
        return deny(
                Code.ACCESS_ENDED, "Commands on " + access.place() + " now need a peer's approval.", "Connect again.");
    }

    /** When the passing of time alone will end this access. Overlapping grants add up. */
    public Optional<Instant> endOf(Access access, Decision earlier) {
        return standing(access.caller()).expiries().stream()
                .filter(moment -> new Evaluator(snapshot, moment).recheck(access, earlier) instanceof Decision.Deny)
                .findFirst();
    }

    /** The groups that the caller may request and that would open this access. */
    public List<Group> wouldOpen(Access access) {
        Standing standing = standing(access.caller());
        return site().policy().groups().values().stream()
                .filter(group -> standing.isEligible(group) && opensWith(access, standing, group.name()))
                .toList();
    }

    private boolean opensWith(Access access, Standing standing, String group) {
        Set<String> groups = standing.groups();
        return groups.add(group)
                && firstMatch(access, groups)
                        .filter(rule -> rule.then() == Rule.Effect.ALLOW
                                || (rule.then() == Rule.Effect.APPROVE
                                        && !access.use().isTunnel()))
                        .isPresent();
    }

    private Decision inEmergency(Access access, Standing standing, Emergency emergency) {
        Optional<Refusal> fault = standing.faultOf(emergency).or(() -> faultOfRoute(access, standing));
        if (fault.isPresent()) {
            return new Decision.Deny(fault.get(), null);
        }
        if (emergency.drill() != null && !isPartOf(site().drills().get(emergency.drill()), access)) {
            return deny(
                    Code.NO_ACCESS,
                    "A drill runs only `" + Drill.PROBE
                            + "`, with no input, on the drill's targets and as their default login.",
                    "In a real emergency, run `breakglass` without --drill.");
        }
        return access.use().isTunnel() ? noTunnel("in breakglass") : new Decision.Breakglass(emergency);
    }

    /** A human may also sit at the prompt, where each line is decided by itself. */
    private boolean isPartOf(@Nullable Drill drill, Access access) {
        Target target = site().fleet().targets().get(access.target());
        return drill != null
                && target != null
                && drill.covers(target.name())
                && access.login().equals(target.defaultLogin())
                && (access.use().probe() || (drill.human() && access.use().equals(Use.SHELL)));
    }

    private Decision byRules(Access access, Standing standing) {
        if (!standing.isKnown()) {
            return new Decision.Deny(unknownKey(), null);
        }
        Optional<Refusal> fault = faultOfRoute(access, standing);
        if (fault.isPresent()) {
            return new Decision.Deny(fault.get(), null);
        }
        if (!snapshot.journalWritable()) {
            return deny(
                    Code.JOURNAL_UNAVAILABLE, "The journal cannot be written.", "Until it can, only breakglass works.");
        }
        Rule rule = firstMatch(access, standing.groups()).orElse(null);
        if (rule == null || rule.then() == Rule.Effect.DENY) {
            String what = access.use().isTunnel()
                    ? "a tunnel to port " + access.use().port() + " on " + access.target()
                    : access.use().kind() + " on " + access.place();
            String why = rule == null
                    ? "No rule gives " + access.caller().name() + " " + what + "."
                    : "The rule " + rule.name() + " forbids " + what + ".";
            return new Decision.Deny(
                    new Refusal(Code.NO_ACCESS, why, wayIn(access, standing)), rule == null ? null : rule.name());
        }
        Grant grant = standing.grantFor(rule.groups());
        if (rule.then() == Rule.Effect.ALLOW) {
            return rule.coversAction(access.use().kind())
                    ? new Decision.Allow(rule, grant)
                    : new Decision.Narrow(rule, grant);
        }
        if (access.use().isTunnel()) {
            return noTunnel("under the rule " + rule.name());
        }
        // A rule that names an action and says `approve` wants a peer for that very action.
        boolean narrow = !access.use().actions().isEmpty()
                && Collections.disjoint(rule.actions(), access.use().actions());
        return narrow ? new Decision.Narrow(rule, grant) : new Decision.Approve(rule, grant);
    }

    private Optional<Rule> firstMatch(Access access, Set<String> groups) {
        Use use = access.use();
        return site().policy().rules().stream()
                .filter(rule -> (rule.groups().isEmpty() || !Collections.disjoint(rule.groups(), groups))
                        && (rule.logins().isEmpty() || rule.logins().contains(access.login()))
                        && (rule.coversAction(use.kind()) || !Collections.disjoint(rule.actions(), use.actions()))
                        && (!use.isTunnel()
                                || rule.then() != Rule.Effect.ALLOW
                                || rule.ports().contains(use.port()))
                        && rule.covers(access.target()))
                .findFirst();
    }

    private Optional<Refusal> faultOfRoute(Access access, Standing standing) {
        Target target = site().fleet().targets().get(access.target());
        if (target == null) {
            // Only names that the caller could do something with are suggested.
            List<String> names = site().fleet().targets().values().stream()
                    .filter(other -> standing.responder().isPresent() || isWithinReach(access, standing, other))
                    .map(Target::name)
                    .toList();
            return Optional.of(new Refusal(
                    Code.NOT_FOUND,
                    "There is no target " + Visible.quoted(access.target()) + ".",
                    Spelling.suggest(
                            access.target(),
                            Stream.concat(names.stream(), Stream.of(Target.BROKER))
                                    .toList(),
                            "The `targets` verb lists what you can reach.")));
        }
        if (!target.logins().contains(access.login())) {
            return Optional.of(new Refusal(
                    Code.NO_ACCESS,
                    target.name() + " has no login " + Visible.quoted(access.login()) + ".",
                    "The `targets` verb lists what you can reach."));
        }
        return Optional.empty();
    }

    private boolean isWithinReach(Access asked, Standing standing, Target target) {
        var access = new Access(asked.caller(), target.name(), target.defaultLogin(), asked.use());
        return firstMatch(access, standing.groups())
                        .filter(rule -> rule.then() != Rule.Effect.DENY)
                        .isPresent()
                || !wouldOpen(access).isEmpty();
    }

    private String wayIn(Access access, Standing standing) {
        List<Group> groups = wouldOpen(access);
        if (groups.isEmpty()) {
            return standing.responder().isPresent()
                    ? "No group that you can request opens it. In an emergency, run `breakglass` from a panic room."
                    : "No group that you can request opens it.";
        }
        Group group = groups.stream()
                .filter(open -> !open.panicRoomOnly())
                .findFirst()
                .orElse(groups.get(0));
        if (standing.memberships().anyMatch(group.name()::equals)) {
            return "Your membership of " + group.name() + " works only from a panic room.";
        }
        Duration length = Collections.min(List.of(group.max(), Duration.ofHours(1)));
        return "Ask for it" + (group.panicRoomOnly() ? " from a panic room" : "") + " with: request " + group.name()
                + " --for " + Durations.format(length) + " --reason TEXT";
    }

    private static Decision noTunnel(String where) {
        return deny(
                Code.NOT_SUPPORTED,
                "A peer cannot review what passes through a tunnel, so there are none " + where + ".",
                "Run the command on the target.");
    }

    private static Refusal unknownKey() {
        return new Refusal(
                Code.NOT_AUTHENTICATED, "The site no longer lists this key for you.", "Ask the site's owners.");
    }

    private static Decision deny(Code code, String why, String next) {
        return new Decision.Deny(new Refusal(code, why, next), null);
    }
}
