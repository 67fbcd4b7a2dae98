package dev.glasskey.policy;

import dev.glasskey.journal.Event;
import dev.glasskey.journal.Field;
import dev.glasskey.journal.Kind;
import dev.glasskey.site.Drill;
import dev.glasskey.site.Group;
import dev.glasskey.site.Resource;
import dev.glasskey.site.Role;
import dev.glasskey.site.Rule;
import dev.glasskey.site.Site;
import dev.glasskey.site.Target;
import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Visible;
import java.net.InetAddress;
import java.time.Instant;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Decides access from one snapshot at one moment. Locks come first, the first matching rule wins, and doubt denies. */
public record Evaluator(Snapshot snapshot, Instant now) {
    public Site site() {
        return snapshot.site();
    }

    public Standing standing(Caller caller) {
        return new Standing(snapshot, caller, now);
    }

    /** Why the caller can do nothing at all: a lock, or a key that the site no longer lists. */
    public Optional<Refusal> barOn(Caller caller) {
        return standing(caller).bar();
    }

    /** The caller's standing, if the site still knows their key and no lock is on them. */
    public Standing known(Caller caller) {
        Standing standing = standing(caller);
        standing.bar().ifPresent(bar -> {
            throw bar;
        });
        return standing;
    }

    public boolean sameHuman(Caller one, Caller other) {
        Humans humans = snapshot.book().humans();
        return !Collections.disjoint(humans.behind(one.name(), one.key()), humans.behind(other.name(), other.key()));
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
        if (!(ordinary instanceof Decision.Deny || ordinary instanceof Decision.Approve)
                || snapshot.opened().isEmpty()) {
            return ordinary;
        }
        // A responder whose approvers or second device are out of reach must not be worse off than one whom no rule
        // lets in.
        return standing.emergency()
                .map(good -> inEmergency(access, standing, good))
                .filter(instead -> ordinary instanceof Decision.Deny || instead.isEmergency())
                .orElse(ordinary);
    }

    /** The rule under which peers could approve this access, were no glass broken. */
    public Optional<Rule> approveRule(Access access) {
        return access.caller().presented() == null
                        && byRules(access, standing(access.caller())) instanceof Decision.Approve approve
                ? Optional.of(approve.rule())
                : Optional.empty();
    }

    /** Whether the caller is a responder, or shares a standing group with this one. */
    public boolean isOnTeamOf(Caller caller, String responder) {
        Standing standing = standing(caller);
        return standing.responder().isPresent()
                || snapshot.book().humans().peopleBehind(responder).anyMatch(standing::isOnTeamOf);
    }

    /** All the names, in lower case, and key fingerprints of the humans who share a standing group with the caller. */
    public Set<String> teamOf(Caller caller) {
        Standing standing = standing(caller);
        return site().policy().people().values().stream()
                .filter(standing::isOnTeamOf)
                .flatMap(person -> snapshot.book().humans().named(person.name()).stream())
                .collect(Collectors.toSet());
    }

    /** All the names, in lower case, and key fingerprints of the human who is calling. */
    public Set<String> identityOf(Caller caller) {
        return snapshot.book().humans().behind(caller.name(), caller.key());
    }

    /** As things would be with only some of the locks. */
    public Evaluator withLocksOnly(Predicate<Lock> kept) {
        return new Evaluator(snapshot.withLocks(snapshot.locks().only(kept)), now);
    }

    /** A lock on the caller that was placed before a moment, and holds at it. */
    public Optional<Lock> lockAt(Instant moment, Caller caller) {
        return snapshot.locks().only(lock -> lock.placed().isBefore(moment)).on(caller, snapshot.book(), moment);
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
        return new Decision.Deny(new Refusal(
                Code.ACCESS_ENDED,
                (access.use().isForApp() ? "Changes to " : "Commands on ") + access.place()
                        + " now need a peer's approval.",
                "Connect again."));
    }

    /**
     * When the passing of time alone will end this access, as far as can be foreseen: a condition's turn cannot.
     * Overlapping grants add up.
     */
    public Optional<Instant> endOf(Access access, Decision earlier) {
        Standing standing = standing(access.caller());
        Stream<Instant> edges = attempt(access, standing).stream()
                .flatMap(context -> context.candidates(snapshot.book()).stream())
                .flatMap(rule -> rule.circumstances().edges(now));
        return Stream.concat(standing.turns(), edges)
                .filter(now::isBefore)
                .distinct()
                .sorted()
                .filter(moment -> new Evaluator(snapshot, moment).recheck(access, earlier) instanceof Decision.Deny)
                .findFirst();
    }

    /** The groups that the caller may request and that would open this access. */
    public List<Group> wouldOpen(Access access) {
        return wouldOpen(access, standing(access.caller()));
    }

    List<Group> wouldOpen(Access access, Standing standing) {
        Rulebook book = snapshot.book();
        return attempt(access, standing).stream()
                .flatMap(context -> book.index()
                        .welcomeAt(context.target())
                        .map(site().policy().groups()::get)
                        .filter(group -> group != null
                                && !context.groups().contains(group.name())
                                && standing.isEligible(group)
                                && !(context.alsoIn(group.name()).decide(book) instanceof Decision.Deny)))
                .sorted(Comparator.comparing(Group::name))
                .toList();
    }

    /** What the rules would answer if the caller also held this group. It lets no one in. */
    public Optional<Decision> withGroup(Access access, String group) {
        return attempt(access, standing(access.caller()))
                .map(context -> context.alsoIn(group).decide(snapshot.book()));
    }

    /** The event to journal, if the site has a shadow policy and that would have decided otherwise. */
    public Optional<Event> shadowDifference(Access access, Decision decision) {
        return snapshot.book()
                .shadow()
                .map(book -> new Evaluator(snapshot.withBook(book), now).decide(access))
                .filter(other -> !other.mode().equals(decision.mode()))
                .map(other -> access.event(Kind.SHADOW_DIFFERED)
                        .with(Field.MODE, decision.mode())
                        .with(Field.RULE, decision.ruleName())
                        .with(Field.SHADOW_MODE, other.mode())
                        .with(Field.SHADOW_RULE, other.ruleName()));
    }

    /** Empty if there is no such target or app, or it has no such login or use. */
    Optional<RuleContext> attempt(Access access, Standing standing) {
        Resource target = snapshot.book().resource(access.target());
        return target == null || !access.use().fits(target) || !target.logins().contains(access.login())
                ? Optional.empty()
                : Optional.of(new RuleContext(
                        standing,
                        standing.groupsHere(),
                        target,
                        access.login(),
                        access.use(),
                        standing.trustOf(access.badge())));
    }

    Optional<Lock> lockOn(String target) {
        return snapshot.locks().on(Lock.Subject.TARGET, target, now);
    }

    Decision byRules(Access access, Standing standing) {
        Optional<Refusal> bar = standing.bar();
        if (bar.isPresent()) {
            return new Decision.Deny(bar.get());
        }
        if (!snapshot.journalWritable()) {
            return new Decision.Deny(new Refusal(
                    Code.JOURNAL_UNAVAILABLE,
                    "The journal cannot be written.",
                    "Until it can, only breakglass works."));
        }
        Optional<RuleContext> attempt = attempt(access, standing);
        if (attempt.isEmpty()) {
            return noSuchRoute(access, standing);
        }
        Decision decision = attempt.get().decide(snapshot.book());
        Lock lock = lockOn(access.target()).orElse(null);
        // Whoever has no way to the target does not learn of it from its lock.
        return lock == null
                        || (decision instanceof Decision.Deny
                                && wouldOpen(access, standing).isEmpty())
                ? decision
                : new Decision.Deny(lock.refusal());
    }

    private Decision inEmergency(Access access, Standing standing, Emergency emergency) {
        Optional<Refusal> fault =
                standing.faultOf(emergency).or(() -> lockOn(access.target()).map(Lock::refusal));
        if (fault.isPresent()) {
            return new Decision.Deny(fault.get());
        }
        if (attempt(access, standing).isEmpty()) {
            return noSuchRoute(access, standing);
        }
        if (emergency.drill() != null && !isPartOf(site().drills().get(emergency.drill()), access)) {
            return new Decision.Deny(new Refusal(
                    Code.NO_ACCESS,
                    "A drill runs only `" + Drill.PROBE
                            + "`, with no input, on the drill's targets and as their default login.",
                    "In a real emergency, run `breakglass` without --drill."));
        }
        return access.use().isOpaque() ? Decision.Deny.noTunnel("in breakglass") : new Decision.Breakglass(emergency);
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

    /** Responders can reach every target. To anyone else, one that does not exist looks like one that they may not reach. */
    private Decision noSuchRoute(Access access, Standing standing) {
        boolean exists = !access.use().isForApp() && site().fleet().targets().containsKey(access.target());
        String cause = exists
                ? access.target() + " has no login " + Visible.quoted(access.login()) + "."
                : "There is no " + (access.use().isForApp() ? "service " : "target ") + Visible.quoted(access.target())
                        + ".";
        return standing.has(Role.RESPONDER) || standing.has(Role.DRILL)
                ? new Decision.Deny(new Refusal(exists ? Code.NO_ACCESS : Code.NOT_FOUND, cause, ""))
                : Decision.Deny.veiled(access.target(), access.use(), null, cause);
    }

    /** Whether the human of this name has a role, with some key and from some address. */
    public boolean hasAnywhere(String name, Role role) {
        Humans humans = snapshot().book().humans();
        Set<String> groups = site().policy().roles().getOrDefault(role, Set.of());
        var nowhere = new Caller(name, "", InetAddress.getLoopbackAddress());
        return role == Role.RESPONDER
                ? humans.isResponder(name)
                : humans.peopleBehind(name)
                        .anyMatch(person -> !Collections.disjoint(
                                groups, new Standing(snapshot(), nowhere, now(), person).memberships()));
    }
}
