package dev.glasskey.recording;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.glasskey.journal.Redactor;
import dev.glasskey.text.Sizes;
import java.io.ByteArrayOutputStream;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Flow;

/**
 * Masks released secrets in a recording's frames. Frames wait here while they end in what may be the beginning of a
 * secret. If it is none, they leave with their own order, times and bounds: any difference would tell the session's user
 * that they had guessed a beginning, and so give the secret away a character at a time.
 */
final class MaskedFrames {
    /** Past either, all that waits goes out as it is, so that little is ever forwarded before it is recorded. */
    private static final int MOST_BYTES = 64 * Sizes.KIB;

    private static final int MOST_FRAMES = 4096;

    private final Redactor redactor;
    private final Map<Track, Redactor.Flow> flows = new EnumMap<>(Track.class);
    private final Deque<Waiting> queue = new ArrayDeque<>();

    @SuppressWarnings("ArrayRecordComponent") // it is written once, and never compared
    record Frame(Track track, long millis, byte[] bytes) {}

    private static final class Waiting {
        final Track track;
        final long millis;
        final int length;
        final ByteArrayOutputStream masked = new ByteArrayOutputStream();
        boolean decided;

        Waiting(Track track, long millis, int length) {
            this.track = track;
            this.millis = millis;
            this.length = length;
        }
    }

    MaskedFrames(Redactor redactor) {
        this.redactor = redactor;
    }

    /** Takes bytes of which the first {@code kept} are to be recorded, and returns the frames that can be written now. */
    List<Frame> stream(Track track, long millis, byte[] bytes, int offset, int length, int kept) {
        if (redactor.isIdle()) {
            return kept == 0
                    ? List.of()
                    : List.of(new Frame(track, millis, Arrays.copyOfRange(bytes, offset, offset + kept)));
        }
        Redactor.Flow flow = flows.computeIfAbsent(track, unused -> redactor.new Flow(track != Track.INPUT));
        if (kept > 0) {
            queue.add(new Waiting(track, millis, kept));
        }
        distribute(track, flow.next(bytes, offset, length, kept), !flow.isHolding());
        return ready();
    }

    /** The same for a text that is whole in one frame. */
    List<Frame> note(Track track, long millis, String text) {
        byte[] bytes = redactor.mask(text).getBytes(UTF_8);
        var note = new Waiting(track, millis, bytes.length);
        note.masked.writeBytes(bytes);
        note.decided = true;
        queue.add(note);
        return ready();
    }

    /** All that still waits. */
    List<Frame> flush() {
        flows.forEach((track, flow) -> distribute(track, flow.rest(), true));
        return takeDecided();
    }

    /** Fills the track's waiting frames in turn, each to the length that it came with. The last takes any more. */
    private void distribute(Track track, byte[] masked, boolean nothingHeld) {
        List<Waiting> open = queue.stream()
                .filter(frame -> frame.track == track && !frame.decided)
                .toList();
        int at = 0;
        for (int index = 0; index < open.size(); index++) {
            Waiting frame = open.get(index);
            boolean last = index == open.size() - 1;
            int length = last
                    ? masked.length - at
                    : Math.max(0, Math.min(masked.length - at, frame.length - frame.masked.size()));
            frame.masked.write(masked, at, length);
            at += length;
            frame.decided = nothingHeld || (!last && frame.masked.size() >= frame.length);
        }
    }

    private List<Frame> ready() {
        var frames = new ArrayList<>(takeDecided());
        // The oldest and the newest do not count: a secret may well be split between two large pieces.
        long behind = queue.stream().skip(1).mapToLong(frame -> frame.length).sum()
                - (queue.size() > 1 ? queue.getLast().length : 0);
        if (queue.size() > MOST_FRAMES || behind > MOST_BYTES) {
            frames.addAll(flush());
        }
        return frames;
    }

    private List<Frame> takeDecided() {
        var frames = new ArrayList<Frame>();
        while (!queue.isEmpty() && queue.getFirst().decided) {
            Waiting next = queue.removeFirst();
            if (next.masked.size() > 0) {
                frames.add(new Frame(next.track, next.millis, next.masked.toByteArray()));
            }
        }
        return frames;
    }
}
