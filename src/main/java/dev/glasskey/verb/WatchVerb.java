package dev.glasskey.verb;

import dev.glasskey.bastion.Screen;
import dev.glasskey.bastion.Visit;
import dev.glasskey.bastion.Watch;
import dev.glasskey.bastion.Watcher;
import dev.glasskey.policy.Caller;
import dev.glasskey.text.Id;
import dev.glasskey.text.Json;
import dev.glasskey.text.TerminalFilter;
import java.time.Duration;
import java.time.Instant;
import java.util.function.Consumer;
import java.util.function.Predicate;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(
        name = "watch",
        description = {
            "Watch a live session, read-only. Its user is told.",
            "Ctrl-C leaves. With --json, each line is an object with `output` and `missed`."
        })
public final class WatchVerb extends Verb<Watch> {
    private static final Duration POLL = Duration.ofMillis(30);

    @Parameters(paramLabel = "ID", description = "The session, from `sessions`.")
    public String id;

    @Given
    LiveSessions sessions;

    /** {@code missed} is how many bytes after this output were skipped, because the watcher fell behind */
    public record Piece(String output, long missed) {}

    @Override
    Watch run(Caller caller) {
        return sessions.watch(Id.parse(id), caller);
    }

    /** Shows the session until it ends or {@code leavesWithin} says that the watcher has gone, and closes the watch. */
    public static void follow(Watch watch, Consumer<Piece> show, Predicate<Duration> leavesWithin) {
        try (watch) {
            var filter = new TerminalFilter();
            boolean over;
            do {
                over = watch.isOver();
                Watcher.Batch batch = watch.next();
                if (batch.bytes().length > 0 || batch.missed() > 0) {
                    show.accept(new Piece(filter.filter(batch.bytes()), batch.missed()));
                }
            } while (!over && !leavesWithin.test(POLL));
        }
    }

    @Override
    void serve(Visit visit) {
        Screen screen = visit.screen();
        Watch watch = run(visit.caller());
        screen.printError(text(watch, snapshots.now()));
        follow(
                watch,
                piece -> screen.print(
                        json
                                ? Json.write(piece) + "\n"
                                : piece.output()
                                        + (piece.missed() == 0
                                                ? ""
                                                : "\n[glasskey: " + piece.missed()
                                                        + " bytes skipped, because you fell behind]\n")),
                visit::leavesWithin);
        screen.printError((screen.isTerminal() ? TerminalFilter.RESET + "\n" : "")
                + (watch.isOver() ? "glasskey: The session has ended.\n" : ""));
    }

    @Override
    String text(Watch watch, Instant now) {
        return "glasskey: Watching " + watch.subject() + ", from now on.\n";
    }
}
