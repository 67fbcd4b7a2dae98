package dev.glasskey.recording;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.glasskey.text.Sizes;
import dev.glasskey.text.Visible;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/**
 * What a player needs in order to jump about in a recording.
 *
 * @param millis how long it is
 * @param stops places from which it can be read on
 */
public record Outline(long millis, List<Stop> stops, List<Mark> commands) {
    private static final int BETWEEN_STOPS = 256 * Sizes.KIB;
    private static final int MOST_COMMANDS = 2000;
    private static final int LONGEST_COMMAND = 400;

    /** {@code size} is the terminal's there, as in {@code 80x24}. */
    public record Stop(long millis, long offset, String size) {}

    /** {@code guessed} says that it was read off the screen of a free shell, and not run by the bastion. */
    public record Mark(long millis, String text, boolean guessed) {}

    public static Outline of(Playback playback) throws IOException {
        Header header = playback.header();
        String size = header.columns() + "x" + header.rows();
        var stops = new ArrayList<>(List.of(new Stop(0, playback.offset(), size)));
        var run = new ArrayList<Mark>();
        var guessed = new ArrayList<Mark>();
        var transcript = new Transcript(line -> {}, line -> add(guessed, line.millis(), line.text(), true));
        long millis = 0;
        for (var next = playback.next(); next.isPresent(); next = playback.next()) {
            Playback.Frame frame = next.get();
            millis = Math.max(millis, frame.millis());
            if (frame.track() == Track.MARK) {
                add(run, millis, new String(frame.bytes(), UTF_8), false);
            } else if (frame.track() == Track.RESIZE) {
                size = new String(frame.bytes(), UTF_8);
            } else if (header.command() == null && run.isEmpty()) {
                transcript.take(frame);
            }
            if (playback.offset() - stops.get(stops.size() - 1).offset() >= BETWEEN_STOPS) {
                stops.add(new Stop(millis, playback.offset(), size));
            }
        }
        if (run.isEmpty() && header.command() != null) {
            add(run, 0, header.command(), false);
        }
        return new Outline(millis, stops, run.isEmpty() ? guessed : run);
    }

    private static void add(List<Mark> marks, long millis, String text, boolean guessed) {
        if (marks.size() < MOST_COMMANDS) {
            marks.add(new Mark(millis, Visible.of(Visible.shortened(text, LONGEST_COMMAND)), guessed));
        }
    }
}
