package dev.glasskey.connector.directory;

import dev.glasskey.connector.Pace;
import dev.glasskey.site.Directory;
import java.time.Clock;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;

/** What is known of one directory between passes. Each has its own thread, so a dead one holds no other back. */
final class DirectoryState {
    static final String CONFIRMED = "confirmed";
    static final String ALREADY = "already a member";

    /** What the directory should hold: each wish, with the site's groups that ask for it. */
    record Plan(Directory directory, Map<DesiredMember, Set<String>> desiredMembers) {}

    final Pace pace;
    volatile Plan plan;

    /** For each wish that has been seen to: confirmed, already a member, or pending with the cause. */
    final Map<DesiredMember, String> states = new ConcurrentHashMap<>();

    /** Why each claim, by its id, could not be removed. */
    final Map<String, String> stuck = new ConcurrentHashMap<>();

    /** The claims whose group can no longer be found where the site points. */
    final Set<String> stranded = ConcurrentHashMap.newKeySet();

    /** The members of each group that this node did not add. */
    final Map<String, Set<String>> unmanaged = new ConcurrentHashMap<>();

    /** The wishes and claims whose change is on the record already, so that a retry does not repeat it. */
    final Set<Object> announced = ConcurrentHashMap.newKeySet();

    /** What went wrong in the last pass. */
    volatile List<String> troubles = List.of();

    DirectoryState(Plan plan, Clock clock) {
        this.plan = plan;
        this.pace = new Pace("directory " + plan.directory().name(), clock);
    }

    void follow(Plan latest) {
        if (!latest.equals(plan)) {
            if (!ManagedMember.address(latest.directory()).equals(ManagedMember.address(plan.directory()))) {
                states.clear();
                unmanaged.clear();
            }
            plan = latest;
            states.keySet().retainAll(latest.desiredMembers().keySet());
            pace.hurry();
        }
    }

    boolean wants(ManagedMember claim) {
        return plan.desiredMembers().containsKey(claim.desiredMember()) && !stranded.contains(claim.id());
    }

    String state(DesiredMember desired) {
        return states.getOrDefault(desired, "pending");
    }

    boolean isMet(DesiredMember desired) {
        return !state(desired).startsWith("pending");
    }

    /** For when another node has taken over, or this one from another. */
    void forget() {
        Stream.of(states, stuck, unmanaged).forEach(Map::clear);
        stranded.clear();
        announced.clear();
        troubles = List.of();
    }
}
