package dev.glasskey.connector.directory;

import dev.glasskey.connector.News;
import dev.glasskey.journal.Alerts;
import dev.glasskey.journal.Field;
import dev.glasskey.journal.Journal;
import dev.glasskey.journal.Kind;
import dev.glasskey.text.Durations;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Times the removals, apart from the threads that make them, so that one which hangs still raises the alert. */
final class RemovalDeadlines {
    /** How long a claim is kept that there is no way to act on. */
    static final Duration GIVE_UP_AFTER = Duration.ofDays(7);

    private static final String GONE =
            "the site no longer has this directory. Put it back, with 'groups: {}', or remove them by hand";

    private final ManagedMembers claims;
    private final Journal journal;
    private final Alerts alerts;
    private final Map<String, Set<String>> alerted = new HashMap<>();

    RemovalDeadlines(ManagedMembers claims, Journal journal, Alerts alerts) {
        this.claims = claims;
        this.journal = journal;
        this.alerts = alerts;
    }

    static @Nullable String cause(ManagedMember claim, @Nullable DirectoryState directoryState) {
        return directoryState == null ? GONE : directoryState.stuck.get(claim.id());
    }

    /** Returns what is overdue in each directory. */
    Map<String, String> check(Map<String, DirectoryState> directoryStates, Instant now) {
        var late = new TreeMap<String, List<ManagedMember>>();
        var abandoned = new HashSet<String>();
        for (ManagedMember claim : claims.all()) {
            DirectoryState directoryState = directoryStates.get(claim.directory());
            if (directoryState != null && directoryState.wants(claim)) {
                if (claim.ended() != null) {
                    claims.change(claim, old -> old.endedAt(null));
                }
                continue;
            }
            if (claim.ended() == null) {
                claims.change(claim, old -> old.endedAt(now));
            }
            Instant ended = Objects.requireNonNullElse(claim.ended(), now);
            if ((directoryState == null || directoryState.stranded.contains(claim.id()))
                    && !now.isBefore(ended.plus(GIVE_UP_AFTER))) {
                abandon(claim, cause(claim, directoryState));
                abandoned.add(claim.directory());
            } else if (directoryState == null
                    || !now.isBefore(ended.plus(directoryState.plan.directory().overdue()))) {
                late.computeIfAbsent(claim.directory(), unused -> new ArrayList<>())
                        .add(claim);
            }
        }
        for (String directory : List.copyOf(alerted.keySet())) {
            if (!late.containsKey(directory)) {
                alerted.remove(directory);
                if (!abandoned.contains(directory)) {
                    alerts.allClear("No removal from " + directory + " is overdue any more.");
                }
            }
        }
        var troubles = new TreeMap<String, String>();
        late.forEach(
                (directory, all) -> troubles.put(directory, report(directory, all, directoryStates.get(directory))));
        return troubles;
    }

    private String report(String directory, List<ManagedMember> late, @Nullable DirectoryState directoryState) {
        Function<ManagedMember, String> cause =
                claim -> Objects.requireNonNullElse(cause(claim, directoryState), "it has not answered yet");
        String message = "Removals from " + directory + " are overdue ("
                + News.some(late.stream().map(ManagedMember::describe).toList(), "; ") + "): "
                + cause.apply(late.get(0)) + ".";
        Set<String> before = Objects.requireNonNullElse(
                alerted.put(directory, late.stream().map(ManagedMember::id).collect(Collectors.toSet())), Set.of());
        List<ManagedMember> fresh =
                late.stream().filter(claim -> !before.contains(claim.id())).toList();
        fresh.forEach(claim -> journal.note(claim.event(Kind.PROVISION_OVERDUE).with(Field.CAUSE, cause.apply(claim))));
        if (!fresh.isEmpty()) {
            alerts.raise(message);
        }
        return message;
    }

    private void abandon(ManagedMember claim, @Nullable String cause) {
        journal.offer(claim.event(Kind.PROVISION_OVERDUE)
                .with(Field.STATE, "abandoned")
                .with(Field.CAUSE, cause));
        alerts.raise("After " + Durations.format(GIVE_UP_AFTER) + ", Glasskey gives up on removing " + claim.describe()
                + " of " + claim.directory() + ". Remove the member by hand.");
        claims.drop(claim);
    }
}
