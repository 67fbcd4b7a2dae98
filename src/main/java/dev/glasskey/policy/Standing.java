package dev.glasskey.policy;

import dev.glasskey.site.Drill;
import dev.glasskey.site.Group;
import dev.glasskey.site.Person;
import dev.glasskey.site.Policy;
import dev.glasskey.site.Responder;
import dev.glasskey.site.Room;
import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import java.time.Instant;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What one caller is at one moment: a person, a responder, a member of groups. Each follows from the key, never the name alone. */
public final class Standing {
    private final Snapshot snapshot;
    private final Policy policy;
    private final Caller caller;
    private final Instant now;
    private final boolean drillKey;
    private final @Nullable Person person;
    private final Map<String, Grant> held = new HashMap<>();

    Standing(Snapshot snapshot, Caller caller, Instant now) {
        this.snapshot = snapshot;
        this.policy = snapshot.site().policy();
        this.caller = caller;
        this.now = now;
        this.drillKey = snapshot.drillKeys().ownerOf(caller.key()).isPresent();
        Person owner = drillKey ? null : policy.byKey().get(caller.key());
        this.person = owner != null && owner.name().equals(caller.name()) ? owner : null;
        // A grant counts only while its holder is still eligible, which another grant may be the ground for.
        int known;
        do {
            known = held.size();
            for (Grant grant : grants()) {
                Group group = policy.groups().get(grant.group());
                if (group != null && !now.isBefore(grant.starts()) && now.isBefore(endOf(grant)) && isEligible(group)) {
                    held.merge(group.name(), grant, (one, other) -> endOf(one).isBefore(endOf(other)) ? other : one);
                }
            }
        } while (held.size() > known);
    }

    public Optional<Person> person() {
        return Optional.ofNullable(person);
    }

    public Optional<Responder> responder() {
        return drillKey
                ? Optional.empty()
                : Optional.ofNullable(snapshot.site().panicRoom().byKey().get(caller.key()));
    }

    /** Whether the caller is this drill identity. */
    public boolean isDrill(String identity) {
        return drillKey && snapshot.ownerOf(caller.key()).equals(Optional.of(identity));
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

    public boolean isKnown() {
        return person != null || responder().isPresent() || isDrill(Drill.RESPONDER) || isDrill(Drill.APPROVER);
    }

    /** The groups that count from the caller's address. */
    public SortedSet<String> groups() {
        return memberships().filter(this::countsHere).collect(Collectors.toCollection(TreeSet::new));
    }

    /** Standing and granted groups, wherever they can be used from. */
    Stream<String> memberships() {
        return Stream.concat(standing().stream(), held.keySet().stream());
    }

    public boolean isIn(Set<String> groups) {
        return memberships().anyMatch(group -> groups.contains(group) && countsHere(group));
    }

    /** A granted group does not count towards a group that it can in turn be got from, or the two would renew each other. */
    public boolean isEligible(Group group) {
        return group.eligible().stream()
                .anyMatch(ground -> countsHere(ground)
                        && (standing().contains(ground)
                                || (held.containsKey(ground) && !leadsTo(group.name(), ground, new HashSet<>()))));
    }

    /** The breakglass that is good for this caller here and now: the one presented, or else one opened with this key. A real one comes before a drill. */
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
        if (snapshot.closed().contains(emergency.id())) {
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
        boolean stands = standing().stream().anyMatch(group -> groups.contains(group) && countsHere(group));
        return stands
                ? null
                : groups.stream()
                        .filter(this::countsHere)
                        .map(held::get)
                        .filter(Objects::nonNull)
                        .max(Comparator.comparing(this::endOf))
                        .orElse(null);
    }

    /** The later moments at which something that the caller holds runs out, in order. */
    List<Instant> expiries() {
        return Stream.concat(grants().stream().map(this::endOf), emergencies().map(this::endOf))
                .filter(now::isBefore)
                .sorted()
                .toList();
    }

    private List<Grant> grants() {
        return person == null ? List.of() : snapshot.grants().getOrDefault(person.name(), List.of());
    }

    private Set<String> standing() {
        return person == null ? Set.of() : person.groups();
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

    private Instant endOf(Grant grant) {
        Group group = policy.groups().get(grant.group());
        return group == null
                ? grant.starts()
                : earlier(grant.expires(), grant.starts().plus(group.max()));
    }

    private Instant endOf(Emergency emergency) {
        return earlier(
                emergency.expires(),
                emergency.opened().plus(snapshot.site().panicRoom().max()));
    }

    private static Instant earlier(Instant one, Instant other) {
        return one.isBefore(other) ? one : other;
    }
}
