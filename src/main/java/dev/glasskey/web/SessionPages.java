package dev.glasskey.web;

import dev.glasskey.bastion.Watch;
import dev.glasskey.bastion.Watcher;
import dev.glasskey.recording.Outline;
import dev.glasskey.recording.Playback;
import dev.glasskey.recording.Reel;
import dev.glasskey.search.Page;
import dev.glasskey.search.Past;
import dev.glasskey.search.Replays;
import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.TerminalFilter;
import dev.glasskey.verb.CastVerb;
import dev.glasskey.verb.HistoryVerb;
import dev.glasskey.verb.KillVerb;
import dev.glasskey.verb.SessionsVerb;
import dev.glasskey.verb.WatchVerb;
import java.io.IOException;
import java.time.Duration;
import java.util.List;

/** Live sessions, past ones, and the player. */
final class SessionPages {
    private static final Duration WATCH_TURN = Duration.ofMillis(40);

    private SessionPages() {}

    static void add(Routes routes, Streams streams) {
        routes.page("/sessions", SessionPages::list);
        routes.page("/sessions/live", x -> x.page("live", "live", x.call(new SessionsVerb())));
        routes.page("/sessions/:id", SessionPages::replay);
        routes.page("/sessions/:id/watch", SessionPages::watch);
        routes.ownPage(
                "/sessions/:id/output",
                x -> streams.events(x, WATCH_TURN, () -> new Watching(x.callWithId(new WatchVerb()))));
        routes.form("/sessions/:id/kill", SessionPages::watch, x -> {
            SessionsVerb.Live ended = x.callWithForm(new KillVerb(), x.id());
            x.done("The session of " + ended.person() + " on " + ended.target() + " is ended.", "/sessions");
        });
        routes.ownPage("/sessions/:id/outline", x -> {
            try (Playback playback = viewing(x).play()) {
                x.json(Outline.of(playback));
            }
        });
        routes.ownPage("/sessions/:id/reel", x -> {
            try (Playback playback = viewing(x).play()) {
                playback.skipTo(x.typed("from").matches("\\d{1,15}") ? Long.parseLong(x.typed("from")) : 0);
                x.json(Reel.of(playback));
            }
        });
        routes.ownPage(
                "/sessions/:id/cast",
                x -> streams.download(x, x.id() + ".cast", "application/x-asciicast", () -> {
                    var cast = new CastVerb();
                    Replays.Viewing viewing = x.callWithId(cast);
                    return cast.whileAllowed(x.desk, x.caller(), out -> CastVerb.write(viewing, out));
                }));
    }

    private static void list(Exchange x) {
        Page<Past> found = new Page<>(List.of(), null, false);
        try {
            if (x.optional("search") != null) {
                Routes.requireOwnOrigin(x);
            }
            found = x.callWithForm(new HistoryVerb());
        } catch (Refusal refusal) {
            x.refuse(refusal);
        }
        x.page(
                "sessions",
                "live",
                x.call(new SessionsVerb()),
                "found",
                found,
                "older",
                x.link("/sessions", found.next()),
                "newest",
                x.link("/sessions", null));
    }

    private static Replays.Viewing viewing(Exchange x) {
        var cast = new CastVerb();
        cast.how = "replay";
        return x.callWithId(cast);
    }

    private static void replay(Exchange x) throws IOException {
        Replays.Viewing viewing = viewing(x);
        try (Playback playback = viewing.play()) {
            x.page("replay", "session", viewing.session(), "header", playback.header());
        }
    }

    private static void watch(Exchange x) {
        x.page(
                "watch",
                "session",
                x.call(new SessionsVerb()).stream()
                        .filter(live -> live.id().value().equals(x.id()))
                        .findFirst()
                        .orElseThrow(() -> new Refusal(
                                Code.NOT_FOUND,
                                "No session " + x.id() + " that you may oversee is live.",
                                "If it has ended, it is under Sessions.")));
    }

    private static final class Watching implements Streams.Source {
        private final Watch watch;
        private final TerminalFilter filter = new TerminalFilter();
        private String size = "";

        Watching(Watch watch) {
            this.watch = watch;
        }

        @Override
        public boolean turn(Streams.Sender sender) {
            boolean over = watch.isOver();
            Watcher.Batch batch = watch.next();
            if (!size.equals(watch.size())) {
                size = watch.size();
                sender.send("size", size);
            }
            if (batch.bytes().length > 0 || batch.missed() > 0) {
                sender.send("piece", new WatchVerb.Piece(filter.filter(batch.bytes()), batch.missed()));
            }
            if (over) {
                sender.send("over", "The session has ended.");
            }
            return !over;
        }

        @Override
        public void close() {
            watch.close();
        }
    }
}
