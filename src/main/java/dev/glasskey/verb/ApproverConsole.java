package dev.glasskey.verb;

import dev.glasskey.approval.Approvals;
import dev.glasskey.approval.Request;
import dev.glasskey.bastion.Keyboard;
import dev.glasskey.bastion.Screen;
import dev.glasskey.bastion.Visit;
import dev.glasskey.journal.Alert;
import dev.glasskey.journal.Alerts;
import dev.glasskey.policy.Snapshots;
import dev.glasskey.text.Id;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.LinkedBlockingQueue;
import org.jspecify.annotations.Nullable;

/** The approval screen: shows requests as they arrive, one at a time, and takes a key press to answer the one displayed. */
final class ApproverConsole {

    private static final int MOST_ALERTS = 100;
    private static final String KEYS = "[t] go to a target  [:] run a verb  [q] quit";

    private final Components node;
    private final Snapshots snapshots;
    private final Verbs verbs;
    private final Visit visit;
    private final Screen screen;
    private final KeyFilter keys;
    private final Queue<String> alerts = new LinkedBlockingQueue<>(MOST_ALERTS);
    private final Set<Id> skipped = new HashSet<>();
    private @Nullable Request shown;
    private boolean saidTooSoon;
    private boolean saidIdle;

    ApproverConsole(Components node, Verbs verbs, Visit visit) {
        this.node = node;
        this.snapshots = node.get(Snapshots.class);
        this.verbs = verbs;
        this.visit = visit;
        this.screen = visit.screen();
        this.keys = new KeyFilter(
                new KeyFilter.Keys() {
                    @Override
                    public int read(Duration patience) {
                        return visit.keyboard().read(patience);
                    }

                    @Override
                    public int peek(Duration patience) {
                        return visit.keyboard().peek(patience);
                    }
                },
                System::nanoTime);
    }

    int run() {
        Runnable stopListening = node.get(Alerts.class).listen(alert -> {
            if (alert.urgency() != Alert.Urgency.ROUTINE) {
                alerts.offer(alert.text());
            }
        });
        try {
            screen.print("Glasskey approval screen\n");
            verbs.run(visit, "whoami");
            do {
                refresh();
            } while (take(keys.next()));
            return 0;
        } finally {
            stopListening.run();
        }
    }

    private void refresh() {
        boolean responder =
                snapshots.evaluator().known(visit.caller()).responder().isPresent();
        for (String alert = alerts.poll(); alert != null; alert = alerts.poll()) {
            if (responder) {
                screen.print("\007\nALERT " + alert + "\n");
                // The request is shown again, so that it is always the last thing on the screen.
                redraw();
            }
        }
        List<Request> waiting = node.get(Approvals.class).awaiting(visit.caller());
        if (shown != null && !waiting.contains(shown)) {
            screen.print(shown.id() + " no longer awaits you"
                    + (shown.ballot().isPending()
                            ? ""
                            : ": it is " + shown.ballot().state()) + ".\n");
            shown = null;
        }
        if (shown == null) {
            showNext(waiting);
        }
    }

    private void showNext(List<Request> waiting) {
        Optional<Request> next = waiting.stream()
                .filter(request -> !skipped.contains(request.id()))
                .findFirst();
        if (next.isPresent()) {
            shown = next.get();
            screen.print("\007\n"
                    + PendingVerb.card(PendingVerb.Item.of(shown), snapshots.now()) + "[y] approve " + shown.id()
                    + "  [n] deny  [s] skip" + (waiting.size() > 1 ? " (" + (waiting.size() - 1) + " more)" : "") + "  "
                    + KEYS + "\n");
            keys.requestShown();
            saidTooSoon = false;
            saidIdle = false;
        } else if (!saidIdle) {
            screen.print("\nWaiting for requests.  "
                    + (waiting.isEmpty() ? "" : "[s] show the " + waiting.size() + " skipped  ") + KEYS + "\n");
            saidIdle = true;
        }
    }

    /** Says whether the console stays open. */
    private boolean take(int key) {
        switch (key) {
            case Keyboard.END, 'q' -> {
                return false;
            }
            case KeyFilter.TOO_SOON -> {
                if (shown != null && !saidTooSoon) {
                    screen.print(
                            "That key came too soon, or among others. Read the request, and press it once, by itself.\n");
                    saidTooSoon = true;
                }
            }
            case 'y', 'a' -> answer("approve");
            case 'n', 'd' -> answer("deny");
            case 's' -> {
                if (shown == null) {
                    skipped.clear();
                } else {
                    skipped.add(shown.id());
                }
                redraw();
            }
            case ':' -> {
                visit.editor()
                        .read("glasskey> ")
                        .filter(line -> !line.isBlank())
                        .ifPresent(line -> verbs.run(visit, line));
                redraw();
            }
            case 't' -> {
                redraw();
                Optional<String> route = new TargetPicker(snapshots, visit).pick();
                route.ifPresent(visit::goOnTo);
                return route.isEmpty();
            }
            default -> {}
        }
        return true;
    }

    private void answer(String verb) {
        if (shown == null) {
            return;
        }

        if (verbs.run(visit, verb + " " + shown.id()) != 0) {
            skipped.add(shown.id());
        }
        redraw();
    }

    private void redraw() {
        shown = null;
        saidIdle = false;
    }
}
