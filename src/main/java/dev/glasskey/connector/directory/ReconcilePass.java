package dev.glasskey.connector.directory;

import dev.glasskey.connector.Failure;
import dev.glasskey.connector.News;
import dev.glasskey.journal.Alerts;
import dev.glasskey.journal.Event;
import dev.glasskey.journal.Field;
import dev.glasskey.journal.Journal;
import dev.glasskey.journal.Kind;
import dev.glasskey.site.Directory;
import java.time.Clock;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.UUID;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** One round with one directory: removals first, then additions, then a look at who else is in its groups. */
final class ReconcilePass {
    /** How long an addition that got no answer might still take effect. */
    static final Duration STRAGGLING = Duration.ofMinutes(2);

    private static final int MOST_JOURNALED = 100;

    private interface Step {
        void run(DirectorySession session) throws Failure;
    }

    private final DirectoryState directoryState;
    private final DirectoryState.Plan plan;
    private final Directory directory;
    private final ManagedMembers claims;
    private final Journal journal;
    private final Alerts alerts;
    private final Clock clock;
    private final List<Failure> failures = new ArrayList<>();

    ReconcilePass(DirectoryState directoryState, ManagedMembers claims, Journal journal, Alerts alerts, Clock clock) {
        this.directoryState = directoryState;
        this.plan = directoryState.plan;
        this.directory = plan.directory();
        this.claims = claims;
        this.journal = journal;
        this.alerts = alerts;
        this.clock = clock;
    }

    List<Failure> run() {
        try (var session = new DirectorySession(directory, clock)) {
            for (ManagedMember claim : claims.of(directory.name())) {
                attempt(session, each -> review(each, claim), cause -> directoryState.stuck.put(claim.id(), cause));
            }
            for (DesiredMember desired : plan.desiredMembers().keySet()) {
                // A grant that has ended meanwhile must not wait behind a long list of additions.
                if (!directoryState.plan.equals(plan)) {
                    return failures;
                }
                attempt(session, each -> fulfil(each, desired), cause -> {
                    if (!directoryState.isMet(desired)) {
                        directoryState.states.put(desired, "pending: " + cause);
                    }
                });
            }
            Set<String> groups = directory.groups().values().stream()
                    .flatMap(List::stream)
                    .map(group -> DesiredMember.spelled(directory, group))
                    .collect(Collectors.toSet());
            directoryState.unmanaged.keySet().retainAll(groups);
            groups.forEach(group -> attempt(session, each -> survey(each, group), cause -> {}));
            return failures;
        } finally {
            Set<String> ids =
                    claims.of(directory.name()).stream().map(ManagedMember::id).collect(Collectors.toSet());
            directoryState.stuck.keySet().retainAll(ids);
            directoryState.stranded.retainAll(ids);
            directoryState
                    .states
                    .keySet()
                    .retainAll(directoryState.plan.desiredMembers().keySet());
            directoryState.announced.removeIf(key -> key instanceof DesiredMember desired
                    ? !plan.desiredMembers().containsKey(desired)
                    : !ids.contains(key));
            directoryState.troubles =
                    failures.stream().map(Failure::why).distinct().toList();
        }
    }

    /** One member's failure is no reason to leave the others. */
    private void attempt(DirectorySession session, Step step, Consumer<String> onFailure) {
        Failure failure;
        try {
            session.checkUsable();
            step.run(session);
            return;
        } catch (Failure e) {
            failure = e;
        } catch (RuntimeException e) {
            failure = Failure.of(e);
        }
        session.note(failure);
        failures.add(failure);
        onFailure.accept(failure.why());
    }

    /** Follows a claim through a new URL or a renamed account, and removes its member if that is no longer wanted. */
    private void review(DirectorySession session, ManagedMember staked) throws Failure {
        Optional<DirectoryClient.Listing> found = session.read(staked.groupKey());
        boolean moved = !staked.address().equals(ManagedMember.address(directory));
        if (moved
                && found.filter(group ->
                                !group.identity().isEmpty() && group.identity().equals(staked.groupIdentity()))
                        .isEmpty()) {
            directoryState.stranded.add(staked.id());
            throw Failure.refused("the directory's URL now leads to another server than the one where "
                    + staked.desiredMember().person() + " was added");
        } else if (found.isEmpty() && directory.type() == Directory.Type.LDAP) {
            // LDAP says the same of a group that was deleted, one that was renamed, and one that we may no longer see.
            directoryState.stranded.add(staked.id());
            throw DirectorySession.missing(staked.desiredMember().group());
        }
        directoryState.stranded.remove(staked.id());
        ManagedMember claim = moved ? claims.change(staked, old -> old.in(directory)) : staked;
        boolean present = found.isPresent() && found.get().has(claim.member().value());
        if (found.isPresent() && !present && !claim.member().identity().isEmpty()) {
            Optional<DirectoryClient.Member> renamed = session.sameMember(claim);
            if (renamed.isPresent() && found.get().has(renamed.get().value())) {
                claim = claims.change(claim, old -> old.renamed(renamed.get()));
                present = true;
            }
        }
        if (!directoryState.wants(claim)) {
            remove(session, claim, found, present);
            return;
        }
        directoryState.stuck.remove(claim.id());
        if (!present && claim.confirmed()) {
            directoryState.states.remove(claim.desiredMember());
            claims.drop(claim);
            journal.note(claim.event(Kind.PROVISION_DRIFT).with(Field.DRIFT, Drift.Type.MISSING));
            News.tell(
                    alerts,
                    clock.instant(),
                    "Someone else removed " + claim.describe() + " of " + directory.name()
                            + ". The grant is live, so the member is put back.");
        }
    }

    private void remove(
            DirectorySession session, ManagedMember claim, Optional<DirectoryClient.Listing> group, boolean present)
            throws Failure {

        if (directoryState.announced.add(claim.id())) {
            journal.offer(claim.event(Kind.PROVISION_REMOVED).with(Field.STATE, "intended"));
        }
        // Also where the member is not listed, since some services list only a part.
        if (group.isPresent()) {
            session.forget(claim.groupKey());
            group.get().remove(claim.member().value());
            Optional<DirectoryClient.Listing> after = session.read(claim.groupKey());
            if (after.isPresent() && after.get().has(claim.member().value())) {
                throw Failure.refused(
                        "it accepted the removal of " + claim.describe() + ", but still lists the member");
            }
        }
        if (!present
                && !claim.confirmed()
                && clock.instant().isBefore(claim.tried().plus(STRAGGLING))) {
            throw Failure.refused(
                    "an addition of " + claim.describe() + " was never confirmed, and may yet take effect");
        }
        claims.drop(claim);
        journal.note(claim.event(Kind.PROVISION_REMOVED).with(Field.STATE, present ? "confirmed" : "absent"));
    }

    private void fulfil(DirectorySession session, DesiredMember desired) throws Failure {
        if (desired.account().isEmpty()) {
            throw Failure.refused("the site does not say who " + desired.person() + " is there");
        }
        DirectoryClient.Listing group = session.named(desired.group());
        Optional<ManagedMember> own = claimsOn(group)
                .filter(claim -> claim.desiredMember().equals(desired))
                .findFirst();
        DirectoryClient.Member member =
                own.isPresent() ? own.get().member() : session.downstream().member(desired.account());
        if (own.isEmpty() && !group.has(member.value())) {
            // What decides that a member will be ours is read afresh.
            session.forget(group.key());
            group = session.named(desired.group());
        }
        if (!group.has(member.value())) {
            directoryState.states.computeIfPresent(
                    desired, (unused, state) -> directoryState.isMet(desired) ? null : state);
            add(session, desired, group, member, own);
        } else if (own.isPresent()) {
            confirm(own.get());
        } else {
            directoryState.states.put(
                    desired,
                    claimsOn(group).anyMatch(claim -> claim.member().equals(member))
                            ? DirectoryState.CONFIRMED
                            : DirectoryState.ALREADY);
        }
    }

    /** The journal, then the claim, then the directory: a crash at any point leaves no member that would not be removed. */
    private void add(
            DirectorySession session,
            DesiredMember desired,
            DirectoryClient.Listing group,
            DirectoryClient.Member member,
            Optional<ManagedMember> earlier)
            throws Failure {
        var claim = new ManagedMember(
                earlier.map(ManagedMember::id).orElseGet(() -> UUID.randomUUID().toString()),
                directory.name(),
                ManagedMember.address(directory),
                desired,
                List.copyOf(plan.desiredMembers().getOrDefault(desired, Set.of())),
                group.key(),
                group.identity(),
                member,
                clock.instant(),
                false,
                null);
        if (!directoryState.announced.contains(desired)) {
            journal.record(claim.event(Kind.PROVISION_ADDED).with(Field.STATE, "intended"));
            directoryState.announced.add(desired);
        }
        claims.stake(claim);
        session.forget(group.key());
        try {
            if (!group.add(member.value()) && earlier.isEmpty()) {
                claims.drop(claim);
                directoryState.states.put(desired, DirectoryState.ALREADY);
                return;
            }
        } catch (Failure failure) {
            // After a plain no, whoever appears there later was added by someone else.
            if (failure.mode() != Failure.Mode.BROKEN && earlier.isEmpty()) {
                claims.drop(claim);
            }
            throw failure;
        }
        if (!session.named(desired.group()).has(member.value())) {
            throw Failure.refused("it accepted " + claim.describe() + ", but does not list the member yet");
        }
        confirm(claim);
    }

    private void confirm(ManagedMember claim) {
        if (!claim.confirmed()) {
            claims.change(claim, ManagedMember::confirm);
            journal.note(claim.event(Kind.PROVISION_ADDED).with(Field.STATE, "confirmed"));
        }
        directoryState.announced.remove(claim.desiredMember());
        directoryState.announced.remove(claim.id());
        directoryState.states.put(claim.desiredMember(), DirectoryState.CONFIRMED);
    }

    private void survey(DirectorySession session, String name) throws Failure {
        DirectoryClient.Listing group = session.named(name);
        var others = new TreeSet<>(group.members());
        claimsOn(group).forEach(claim -> others.remove(claim.member().value()));
        Set<String> before = directoryState.unmanaged.put(name, others);
        List<String> fresh = others.stream()
                .filter(member -> before == null || !before.contains(member))
                .toList();
        if (!fresh.isEmpty()) {
            journal.note(new Event(Kind.PROVISION_DRIFT)
                    .with(Field.SYSTEM, directory.name())
                    .with(Field.REMOTE_GROUP, name)
                    .with(Field.DRIFT, Drift.Type.UNMANAGED)
                    .with(Field.COUNT, fresh.size())
                    .with(Field.MEMBERS, fresh.stream().limit(MOST_JOURNALED).toList()));
            if (before != null) {
                News.tell(
                        alerts,
                        clock.instant(),
                        "Someone else added to " + name + " of " + directory.name() + ": " + News.some(fresh, "; ")
                                + ".");
            }
        }
    }

    private Stream<ManagedMember> claimsOn(DirectoryClient.Listing group) {
        String address = ManagedMember.address(directory);
        return claims.on(directory.name(), group.key())
                .filter(claim -> claim.address().equals(address));
    }
}
