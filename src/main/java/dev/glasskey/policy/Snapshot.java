package dev.glasskey.policy;

import dev.glasskey.credential.DrillKeys;
import dev.glasskey.site.Site;
import dev.glasskey.text.Id;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * All that a decision reads.
 *
 * @param grants by person
 * @param opened the emergencies that this node opened, for which it honours the plain key
 * @param closed the emergencies known to have been closed
 */
public record Snapshot(
        Site site,
        DrillKeys drillKeys,
        Map<String, List<Grant>> grants,
        List<Emergency> opened,
        Set<Id> closed,
        boolean journalWritable) {
    public static Snapshot of(Site site, DrillKeys drillKeys) {
        return new Snapshot(site, drillKeys, Map.of(), List.of(), Set.of(), true);
    }

    /** The name under which a key acts. A drill key is a drill's whoever else lists it, and is no one's in a site with no drills. */
    public Optional<String> ownerOf(String fingerprint) {
        Optional<String> drill = drillKeys.ownerOf(fingerprint);
        return drill.isEmpty()
                ? site.ownerOf(fingerprint)
                : drill.filter(name -> !site.drills().isEmpty());
    }

    public Snapshot withSite(Site next) {
        return new Snapshot(next, drillKeys, grants, opened, closed, journalWritable);
    }

    public Snapshot withGrants(Collection<Grant> all) {
        return new Snapshot(
                site,
                drillKeys,
                Map.copyOf(all.stream().collect(Collectors.groupingBy(Grant::person, Collectors.toUnmodifiableList()))),
                opened,
                closed,
                journalWritable);
    }

    public Snapshot withEmergencies(List<Emergency> nowOpen, Set<Id> nowClosed) {
        return new Snapshot(site, drillKeys, grants, List.copyOf(nowOpen), Set.copyOf(nowClosed), journalWritable);
    }

    public Snapshot withJournalWritable(boolean writable) {
        return new Snapshot(site, drillKeys, grants, opened, closed, writable);
    }
}
