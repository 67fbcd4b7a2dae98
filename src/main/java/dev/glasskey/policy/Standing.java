package dev.glasskey.policy;

import dev.glasskey.site.Drill;
import dev.glasskey.site.Group;
import dev.glasskey.site.Person;
import dev.glasskey.site.Policy;
import dev.glasskey.site.Responder;
import dev.glasskey.site.Role;
import dev.glasskey.site.Room;
import dev.glasskey.site.Rota;
import dev.glasskey.site.Site;
import dev.glasskey.text.Code;
import dev.glasskey.text.Moments;
import dev.glasskey.text.Refusal;
import java.time.Instant;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A caller's effective identity, roles and groups at one moment. Each follows from the key or a voucher, never the name
 * alone. Under a lock, the caller is none of these.
 */
public final class Standing {
    private final Snapshot snapshot;
    private final Policy policy;
    private final Caller caller;
    private final Instant now;
    private final boolean drillKey;
    private final @Nullable Lock lock;
    private final @Nullable Person person;
    private final Set<String> standing;
    private final List<Grant> grants;
    private final Map<String, Grant> held = new HashMap<>();

    Standing(Snapshot snapshot, Caller caller, Instant now) {
        this(snapshot, caller, now, identify(snapshot, caller));
    }

    /** With the person taken as proved. */
    Standing(Snapshot snapshot, Caller caller, Instant now, @Nullable Person proved) {
        this.snapshot = snapshot;
        this.policy = snapshot.site().policy();
        this.caller = caller;
        this.now = now;
        this.drillKey = snapshot.drillKeys().ownerOf(caller.key()).isPresent();
        this.lock = snapshot.locks().on(caller, snapshot.book(), now).orElse(null);
        this.person = drillKey || lock != null ? null : proved;
        this.standing = person == null ? Set.of() : withVouched(person, caller.voucher(), snapshot.site());
        this.grants = person == null ? List.of() : snapshot.grantsOf(person.name());

        // A grant counts only while its holder is still eligible, which another grant may be the ground for.
        boolean again = true;
        while (again) {
            int before = held.size();
            boolean passedOver = false;
            for (Grant grant : grants) {
                if (!now.isBefore(grant.starts()) && now.isBefore(endOf(grant))) {
                    if (isEligibleFor(grant.group())) {
                        held.merge(
                                grant.group(), grant, (one, other) -> endOf(one).isBefore(endOf(other)) ? other : one);
                    } else {
                        passedOver = true;
                    }
                }
            }
            again = passedOver && held.size() > before;
        }
    }

    private static @Nullable Person identify(Snapshot snapshot, Caller caller) {
        Policy policy = snapshot.site().policy();
        Person owner = policy.byKey().get(caller.key());
        if (owner != null || caller.voucher() == null) {
            return owner != null && owner.name().equals(caller.name()) ? owner : null;
        }
        Person named = policy.people().get(caller.name());
        return named != null && caller.voucher().speaksFor(named, snapshot.site()) ? named : null;
    }

    /** An issuer cannot give for good what the site gives only for a while. */
    private static Set<String> withVouched(Person person, @Nullable Voucher voucher, Site site) {
        Policy policy = site.policy();
        if (voucher == null || voucher.groups().isEmpty() || !voucher.speaksFor(person, site)) {
            return person.groups();
        }
        return Stream.concat(
                        person.groups().stream(), voucher.groups().stream().filter(group -> !policy.isGranted(group)))
                .collect(Collectors.toUnmodifiableSet());
    }

    Caller caller() {
        return caller;
    }

    Instant now() {
        return now;
    }

    Optional<Lock> lock() {
        return Optional.ofNullable(lock);
    }

    /** Why this caller can do nothing at all. */
    Optional<Refusal> bar() {
        if (lock != null) {
            return Optional.of(lock.refusal());
        }
        if (person == null && responder().isEmpty() && !has(Role.DRILL)) {
            return Optional.of(new Refusal(
                    Code.NOT_AUTHENTICATED, "The site no longer lists this key for you.", "Ask the site's owners."));
        }
        if (caller.voucher() != null && !caller.voucher().admits(caller.address())) {
            return Optional.of(new Refusal(
                    Code.NOT_AUTHENTICATED, "What you logged in with is not good from " + caller.where() + ".", ""));
        }
        // A request that is waiting outlives the certificate that it was made with, so this is no part of `person`.
        Instant expires = caller.voucher() == null ? null : caller.voucher().expires();
        return expires == null || now.isBefore(expires)
                ? Optional.empty()
                : Optional.of(new Refusal(
                        Code.NOT_AUTHENTICATED,
                        "What you logged in with has expired.",
                        "Renew it, and connect again."));
    }

    public boolean has(Role role) {
        return switch (role) {
            case PERSON -> person != null;
            case RESPONDER -> responder().isPresent();
            case DRILL -> isDrill(Drill.RESPONDER) || isDrill(Drill.APPROVER);
            case AUDITOR, ADMIN -> isIn(policy.roles().getOrDefault(role, Set.of()));
        };
    }

    public Optional<Person> person() {
        return Optional.ofNullable(person);
    }

    public Optional<Responder> responder() {
        return drillKey || lock != null
                ? Optional.empty()
                : Optional.ofNullable(snapshot.site().panicRoom().byKey().get(caller.key()));
    }

    /** Whether the caller is this drill identity. */
    public boolean isDrill(String identity) {
        return drillKey && lock == null && snapshot.ownerOf(caller.key()).equals(Optional.of(identity));
    }

    /** Who the caller is in a breakglass: a real one or a human drill takes a responder, and an automatic drill the drill's own key. */
    public Optional<Responder> responderIn(@Nullable String drill) {
        Drill scenario = drill == null ? null : snapshot.site().drills().get(drill);
        if (drill == null || (scenario != null && scenario.human())) {
            return responder();
        }
        return scenario != null && isDrill(Drill.RESPONDER)
                ? Optional.of(new Responder(
                        Drill.RESPONDER, List.of(snapshot.drillKeys().responder())))
                : Optional.empty();
    }

    public Optional<Room> room() {
        return snapshot.site().panicRoom().roomOf(caller.address());
    }

    /** The groups that count from the caller's address. */
    public SortedSet<String> groups() {
        return new TreeSet<>(groupsHere());
    }

    public Trust trustOf(@Nullable Badge badge) {
        return Trust.of(badge, this, policy.inventory());
    }

    /** The same as {@link #groups}, in no order. */
    public Set<String> groupsHere() {
        Set<String> groups = memberships();
        groups.removeIf(group -> !countsHere(group));
        return groups;
    }

    /** Standing and granted groups, wherever they can be used from. */
    Set<String> memberships() {
        var groups = new HashSet<String>(2 * (standing.size() + held.size()));
        groups.addAll(standing);
        groups.addAll(held.keySet());
        return groups;
    }

    /** For each group that is held by a grant or a shift, the one that lasts longest. */
    public Collection<Grant> held() {
        return Collections.unmodifiableCollection(held.values());
    }

    /** Whether this grant or shift gives the caller its group now. */
    public boolean counts(Grant grant) {
        return held.containsKey(grant.group()) && !now.isBefore(grant.starts()) && now.isBefore(endOf(grant));
    }

    /** A group that is held by a grant or a shift makes no one a teammate. */
    boolean isOnTeamOf(Person other) {
        return other.groups().stream().anyMatch(group -> standing.contains(group) && countsHere(group));
    }

    public boolean isIn(Set<String> groups) {
        return groups.stream()
                .anyMatch(group -> (standing.contains(group) || held.containsKey(group)) && countsHere(group));
    }

    /** A granted group does not count towards a group that it can in turn be got from, or the two would renew each other. */
    public boolean isEligible(Group group) {
        for (String ground : group.eligible()) {
            if ((standing.contains(ground)
                            || (held.containsKey(ground) && !leadsTo(group.name(), ground, new HashSet<>())))
                    && countsHere(ground)) {
                return true;
            }
        }
        return false;
    }

    private boolean isEligibleFor(String name) {
        Group group = policy.groups().get(name);
        if (group != null) {
            return isEligible(group);
        }
        Rota rota = policy.connectors().onCall().get(name);
        return rota != null && !Collections.disjoint(rota.eligible(), standing);
    }

    /**
     * The breakglass that is good for this caller here and now: the one presented, or else one opened with this key. A
     * real one comes before a drill.
     */
    public Optional<Emergency> emergency() {
        return emergencies()
                .filter(emergency -> faultOf(emergency).isEmpty())
                .max(Comparator.<Emergency, Boolean>comparing(emergency -> emergency.drill() == null)
                        .thenComparing(Emergency::expires));
    }

    public void requireGood(Emergency emergency) {
        faultOf(emergency).ifPresent(fault -> {
            throw fault;
        });
    }

    Stream<Emergency> emergencies() {
        return caller.presented() != null
                ? Stream.of(caller.presented())
                : snapshot.opened().stream().filter(emergency -> emergency.key().equals(caller.key()));
    }

    /** Why a breakglass is of no use to this caller here and now. */
    public Optional<Refusal> faultOf(Emergency emergency) {
        String again = "If the emergency goes on, run `breakglass` again from a panic room.";
        Room room = snapshot.site().panicRoom().rooms().get(emergency.room());
        Optional<Lock> barred = lock().or(() ->
                snapshot.locks().on(Lock.Subject.BREAKGLASS, emergency.id().value(), now));
        if (barred.isPresent()) {
            return barred.map(Lock::refusal);
        } else if (snapshot.closed().contains(emergency.id())) {
            return Optional.of(new Refusal(Code.ACCESS_ENDED, "Breakglass " + emergency.id() + " was closed.", again));
        } else if (!now.isBefore(endOf(emergency))) {
            return Optional.of(new Refusal(Code.ACCESS_ENDED, "Breakglass " + emergency.id() + " has expired.", again));
        } else if (!emergency.key().equals(caller.key())
                || responderIn(emergency.drill())
                        .filter(found -> found.name().equals(emergency.responder()))
                        .isEmpty()) {
            return Optional.of(new Refusal(
                    Code.NOT_A_RESPONDER,
                    "This key is no longer listed for the responder " + emergency.responder() + ".",
                    ""));
        } else if (room == null || !room.contains(caller.address())) {
            return Optional.of(new Refusal(
                    Code.NOT_IN_ROOM,
                    "Breakglass " + emergency.id() + " works only from the panic room " + emergency.room()
                            + ", and you connect from " + caller.where() + ".",
                    "Connect from that room."));
        }
        return Optional.empty();
    }

    /** The longest-lived grant that puts the caller in one of these groups, unless a standing group does. */
    @Nullable
    Grant grantFor(Set<String> groups) {
        Grant longest = null;
        for (String group : groups) {
            Grant grant = held.get(group);
            if (standing.contains(group) && countsHere(group)) {
                return null;
            } else if (grant != null
                    && countsHere(group)
                    && (longest == null || endOf(longest).isBefore(endOf(grant)))) {
                longest = grant;
            }
        }
        return longest;
    }

    /** The moments at which something of the caller's begins or runs out. */
    Stream<Instant> turns() {
        return Stream.of(
                        grants.stream().flatMap(grant -> Stream.of(grant.starts(), endOf(grant))),
                        emergencies().map(this::endOf),
                        Optional.ofNullable(caller.voucher()).map(Voucher::expires).stream())
                .flatMap(moments -> moments);
    }

    private boolean countsHere(String name) {
        Group group = policy.groups().get(name);
        return group == null || !group.panicRoomOnly() || room().isPresent();
    }

    private boolean leadsTo(String from, String to, Set<String> seen) {
        Group group = policy.groups().get(to);
        return from.equals(to)
                || (group != null
                        && seen.add(to)
                        && group.eligible().stream().anyMatch(ground -> leadsTo(from, ground, seen)));
    }

    /** A grant or a shift is void once its group has become the other kind. */
    Instant endOf(Grant grant) {
        Group group = policy.groups().get(grant.group());
        if (snapshot.shifts().contains(grant)) {
            return group == null ? grant.expires() : grant.starts();
        }
        return group == null
                ? grant.starts()
                : Moments.earlier(grant.expires(), grant.starts().plus(group.max()));
    }

    private Instant endOf(Emergency emergency) {
        return Moments.earlier(
                emergency.expires(),
                emergency.opened().plus(snapshot.site().panicRoom().max()));
    }
}
