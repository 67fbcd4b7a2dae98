package dev.glasskey.verb;

import dev.glasskey.bastion.Visit;
import dev.glasskey.policy.Snapshots;
import dev.glasskey.text.Table;
import java.util.List;
import java.util.Objects;
import java.util.Optional;

/** Lets the console's user choose a target by its number, or narrow the list by part of a name. */
final class TargetPicker {
    private static final int LISTED = 30;

    private final Snapshots snapshots;
    private final Visit visit;

    TargetPicker(Snapshots snapshots, Visit visit) {
        this.snapshots = snapshots;
        this.visit = visit;
    }

    /** The chosen {@code [login@]target}. */
    Optional<String> pick() {
        List<TargetsVerb.Reach> all = TargetsVerb.reachOf(visit.caller(), snapshots.evaluator());
        List<TargetsVerb.Reach> listed = all;
        while (!all.isEmpty()) {
            show(listed);
            String typed = visit.editor()
                    .read("Number or part of a name (Enter goes back): ")
                    .orElse("")
                    .strip();
            if (typed.isEmpty()) {
                return Optional.empty();
            }
            listed = narrow(all, listed, typed);
            if (listed.size() == 1 && listed.get(0).groups() == null) {
                return Optional.of(listed.get(0).route());
            }
            if (listed.size() <= 1) {
                visit.screen()
                        .print(
                                listed.isEmpty()
                                        ? "Nothing matches.\n"
                                        : "That needs a membership first: request "
                                                + Objects.requireNonNull(
                                                                listed.get(0).groups())
                                                        .get(0) + " --reason TEXT\n");
                listed = all;
            }
        }
        visit.screen().print("There is nothing that you can reach or request.\n");
        return Optional.empty();
    }

    private static List<TargetsVerb.Reach> narrow(
            List<TargetsVerb.Reach> all, List<TargetsVerb.Reach> listed, String typed) {
        if (typed.matches("[1-9][0-9]?") && Integer.parseInt(typed) <= Math.min(LISTED, listed.size())) {
            return List.of(listed.get(Integer.parseInt(typed) - 1));
        }
        List<TargetsVerb.Reach> exact =
                all.stream().filter(reach -> reach.route().equals(typed)).toList();
        return exact.isEmpty()
                ? all.stream().filter(reach -> reach.route().contains(typed)).toList()
                : exact;
    }

    private void show(List<TargetsVerb.Reach> listed) {
        var table = new Table();
        for (int at = 0; at < Math.min(LISTED, listed.size()); at++) {
            TargetsVerb.Reach reach = listed.get(at);
            table.row(
                    at + 1,
                    reach.login() + "@" + reach.name(),
                    reach.access(),
                    TargetsVerb.notes(reach, snapshots.now()));
        }
        visit.screen()
                .print("\n" + table
                        + (listed.size() > LISTED ? "... and " + (listed.size() - LISTED) + " more\n" : ""));
    }
}
