package dev.glasskey.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.glasskey.recording.Asciicast;
import dev.glasskey.recording.Header;
import dev.glasskey.recording.Playback;
import dev.glasskey.recording.Recordings;
import dev.glasskey.recording.Track;
import dev.glasskey.text.Code;
import dev.glasskey.text.Durations;
import dev.glasskey.text.Id;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.TerminalFilter;
import dev.glasskey.text.Visible;
import java.io.IOException;
import java.io.PrintWriter;
import java.time.temporal.ChronoUnit;
import java.util.EnumMap;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "replay",
        description = {
            "Play a session's recording in the terminal, or export it.",
            "What the session showed can draw on your screen, and do nothing more to it."
        })
final class ReplayCommand extends LocalCommand {
    @Parameters(paramLabel = "ID", description = "The session, from the journal.")
    String id;

    @Mixin
    DataOptions data;

    @Option(names = "--asciicast", description = "Print it as asciicast v2 instead.")
    boolean asciicast;

    @Option(names = "--input", description = "Print the bytes that were piped into the session instead, as they are.")
    boolean input;

    @Option(
            names = "--speed",
            paramLabel = "TIMES",
            defaultValue = "1",
            description = "How many times faster. 0 does not wait at all.")
    double speed;

    @Option(
            names = "--idle",
            paramLabel = "DURATION",
            defaultValue = "2s",
            description = "The longest pause. By default ${DEFAULT-VALUE}.")
    String idle;

    @Override
    void run(PrintWriter out) throws IOException, InterruptedException {
        if (!(speed >= 0) || (asciicast && input)) {
            throw new Refusal(
                    Code.USAGE, "--speed cannot be negative, and --asciicast and --input exclude each other.", "");
        }
        long longestPause = Durations.parse(idle).toMillis();
        Id session = Id.parse(id);
        List<Recordings> places = data.directory().withPeers().stream()
                .map(each -> new Recordings(each.recordings()))
                .toList();
        try (Playback playback = places.stream()
                .filter(place -> place.has(session))
                .findFirst()
                .orElse(places.get(0))
                .play(session)) {
            if (asciicast) {
                Asciicast.write(playback, out);
            } else if (input) {
                printInput(playback);
            } else {
                play(playback, out, longestPause);
            }
        }
    }

    private void play(Playback playback, PrintWriter out, long longestPause) throws IOException, InterruptedException {
        Header header = playback.header();
        err().println("glasskey: "
                + Visible.of(header.person() + " on " + header.login() + "@" + header.target() + " at "
                        + header.started().truncatedTo(ChronoUnit.SECONDS)
                        + (header.command() == null ? "" : ": " + header.command())));
        var filters = new EnumMap<Track, TerminalFilter>(Track.class);
        long last = 0;
        for (var next = playback.next(); next.isPresent() && !out.checkError(); next = playback.next()) {
            Playback.Frame frame = next.get();
            if (frame.track().isShown()) {
                Thread.sleep(
                        speed == 0
                                ? 0
                                : (long) Math.max(
                                        0, Math.min((double) longestPause, (double) (frame.millis() - last) / speed)));
                last = frame.millis();
                out.print(filters.computeIfAbsent(frame.track(), unused -> new TerminalFilter())
                        .filter(frame.bytes()));
            }
        }
        out.print(terminal().isPresent() ? TerminalFilter.RESET : "");
    }

    private static void printInput(Playback playback) throws IOException {
        for (var next = playback.next(); next.isPresent(); next = playback.next()) {
            byte[] bytes = next.get().track() == Track.INPUT ? next.get().bytes() : new byte[0];
            // On a terminal they are someone else's text like any other.
            System.out.write(
                    terminal().isPresent() ? new TerminalFilter().filter(bytes).getBytes(UTF_8) : bytes);
        }
        System.out.flush();
    }
}
