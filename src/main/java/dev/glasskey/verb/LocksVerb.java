package dev.glasskey.verb;

import dev.glasskey.policy.Caller;
import dev.glasskey.policy.Lock;
import dev.glasskey.site.Role;
import dev.glasskey.text.Durations;
import dev.glasskey.text.Table;
import java.time.Instant;
import java.util.List;
import java.util.Set;
import picocli.CommandLine.Command;

@Command(name = "locks", description = "List the locks in force.")
public final class LocksVerb extends Verb<List<Lock>> {
    @Override
    Set<Role> audience() {
        return Set.of(Role.ADMIN, Role.RESPONDER, Role.AUDITOR);
    }

    @Override
    List<Lock> run(Caller caller) {
        return snapshots.current().locks().at(snapshots.now());
    }

    @Override
    String text(List<Lock> locks, Instant now) {
        var table = new Table().row("ID", "ON", "BY", "SINCE", "UNTIL", "REASON");
        locks.forEach(lock -> table.row(
                lock.id(),
                lock.subject() + " " + lock.name(),
                lock.by(),
                Durations.moment(lock.placed(), now),
                lock.until() == null ? null : Durations.moment(lock.until(), now),
                lock.reason()));
        return locks.isEmpty() ? "No lock is in force.\n" : table.toString();
    }
}
