package dev.glasskey.policy;

import dev.glasskey.site.Site;
import dev.glasskey.text.Id;
import java.util.Collection;
import java.util.List;
import java.util.Map;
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
        Site site, Map<String, List<Grant>> grants, List<Emergency> opened, Set<Id> closed, boolean journalWritable) {
    public static Snapshot of(Site site) {
        return new Snapshot(site, Map.of(), List.of(), Set.of(), true);
    }

    public Snapshot withSite(Site next) {
        return new Snapshot(next, grants, opened, closed, journalWritable);
    }

    public Snapshot withGrants(Collection<Grant> all) {
        return new Snapshot(
                site,
                Map.copyOf(all.stream().collect(Collectors.groupingBy(Grant::person, Collectors.toUnmodifiableList()))),
                opened,
                closed,
                journalWritable);
    }

    public Snapshot withEmergencies(List<Emergency> nowOpen, Set<Id> nowClosed) {
        return new Snapshot(site, grants, List.copyOf(nowOpen), Set.copyOf(nowClosed), journalWritable);
    }

    public Snapshot withJournalWritable(boolean writable) {
        return new Snapshot(site, grants, opened, closed, writable);
    }
}
