package dev.glasskey.policy;

import dev.glasskey.credential.DrillKeys;
import dev.glasskey.site.Site;
import dev.glasskey.text.Id;
import java.util.Collection;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.pcollections.HashTreePMap;
import org.pcollections.PMap;

/**
 * All that a decision reads.
 *
 * @param grants by person, in a map that shares all but the changed entry with the snapshot before
 * @param opened the emergencies that this node or its cluster opened, for which it honours the plain key
 * @param closed the emergencies known to have been closed
 * @param grantsWithheld whether the grants are left out, since this node may have missed a revocation
 */
public record Snapshot(
        Rulebook book,
        DrillKeys drillKeys,
        PMap<String, List<Grant>> grants,
        Shifts shifts,
        Locks locks,
        List<Emergency> opened,
        Set<Id> closed,
        boolean journalWritable,
        boolean grantsWithheld) {
    public static Snapshot of(Site site, DrillKeys drillKeys) {
        return new Snapshot(
                new Rulebook(site),
                drillKeys,
                HashTreePMap.empty(),
                Shifts.NONE,
                Locks.NONE,
                List.of(),
                Set.of(),
                true,
                false);
    }

    /** For questions about a site that no node is running. */
    public static Snapshot of(Site site) {
        return of(site, DrillKeys.unheld());
    }

    public Site site() {
        return book.site();
    }

    /** The name under which a key acts. A drill key is a drill's whoever else lists it, and is no one's in a site with no drills. */
    public Optional<String> ownerOf(String fingerprint) {
        Optional<String> drill = drillKeys.ownerOf(fingerprint);
        return drill.isEmpty()
                ? site().ownerOf(fingerprint)
                : drill.filter(name -> !site().drills().isEmpty());
    }

    /** Memberships and shifts. */
    List<Grant> grantsOf(String person) {
        List<Grant> asked = Objects.requireNonNullElse(grants.get(person), List.of());
        List<Grant> onCall = shifts.of(person);
        return onCall.isEmpty()
                ? asked
                : Stream.concat(onCall.stream(), asked.stream()).toList();
    }

    /** Everyone who has a membership or a shift, now or later. */
    public Stream<String> holders() {
        return Stream.concat(grants.keySet().stream(), shifts.people().stream()).distinct();
    }

    public Snapshot withBook(Rulebook next) {
        return new Snapshot(next, drillKeys, grants, shifts, locks, opened, closed, journalWritable, grantsWithheld);
    }

    public Snapshot withGrants(Collection<Grant> all) {
        return withGrants(HashTreePMap.from(
                all.stream().collect(Collectors.groupingBy(Grant::person, Collectors.toUnmodifiableList()))));
    }

    /** With one person's grant of this id put in, replaced or, given none, taken out. */
    public Snapshot withGrant(String person, Id id, @Nullable Grant grant) {
        List<Grant> theirs = Stream.concat(
                        grants.getOrDefault(person, List.of()).stream()
                                .filter(other -> !other.id().equals(id)),
                        Stream.ofNullable(grant))
                .toList();
        return withGrants(theirs.isEmpty() ? grants.minus(person) : grants.plus(person, theirs));
    }

    private Snapshot withGrants(PMap<String, List<Grant>> next) {
        return new Snapshot(book, drillKeys, next, shifts, locks, opened, closed, journalWritable, grantsWithheld);
    }

    public Snapshot withShifts(Shifts next) {
        return new Snapshot(book, drillKeys, grants, next, locks, opened, closed, journalWritable, grantsWithheld);
    }

    public Snapshot withLocks(Locks next) {
        return new Snapshot(book, drillKeys, grants, shifts, next, opened, closed, journalWritable, grantsWithheld);
    }

    public Snapshot withEmergencies(List<Emergency> nowOpen, Set<Id> nowClosed) {
        return new Snapshot(
                book,
                drillKeys,
                grants,
                shifts,
                locks,
                List.copyOf(nowOpen),
                Set.copyOf(nowClosed),
                journalWritable,
                grantsWithheld);
    }

    public Snapshot withJournalWritable(boolean writable) {
        return new Snapshot(book, drillKeys, grants, shifts, locks, opened, closed, writable, grantsWithheld);
    }

    public Snapshot withGrantsWithheld(boolean withheld) {
        return new Snapshot(book, drillKeys, grants, shifts, locks, opened, closed, journalWritable, withheld);
    }
}
