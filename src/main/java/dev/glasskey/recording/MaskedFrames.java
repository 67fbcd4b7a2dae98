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
import java.util.Objects;
import java.util.concurrent.Flow;
import java.util.stream.Collectors;

/**
 * Masks released secrets in a recording's frames. Frames wait here while they end in what may be the beginning of a
 * secret. If it is none, they leave with their own order, times and bounds: any difference would tell the session's user
 * that they had guessed a beginning, and so give the secret away a character at a time.
 */
final class MaskedFrames {
    /** Past either, the oldest goes out as it is, so that little is ever forwarded before it is recorded. */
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
        /** How many of its bytes have yet to come out of the redactor. */
        int undecided;

        Waiting(Track track, long millis, int length) {
            this.undecided = length;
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
        distribute(track, flow.nextPieces(bytes, offset, length, kept));
        return ready();
    }

    /** The same for a text that is whole in one frame. */
    List<Frame> note(Track track, long millis, String text) {
        byte[] bytes = redactor.mask(text).getBytes(UTF_8);
        var note = new Waiting(track, millis, bytes.length);
        note.masked.writeBytes(bytes);
        note.undecided = 0;
        queue.add(note);
        return ready();
    }

    /** All that still waits. */
    List<Frame> flush() {
        flows.forEach((track, flow) -> distribute(track, flow.restPieces()));
        return takeDecided();
    }

    /** Each byte goes back to the frame that it came in, and a mask to the frame in which its secret began. */
    private void distribute(Track track, List<Redactor.Piece> pieces) {
        Deque<Waiting> open = queue.stream()
                .filter(frame -> frame.track == track && frame.undecided > 0)
                .collect(Collectors.toCollection(ArrayDeque::new));
        for (Redactor.Piece piece : pieces) {
            byte[] bytes = piece.bytes();
            for (int at = 0; at < piece.length() && !open.isEmpty(); ) {
                Waiting frame = open.getFirst();
                int length = Math.min(piece.length() - at, frame.undecided);
                if (!piece.masked()) {
                    frame.masked.write(bytes, at, length);
                } else if (at == 0) {
                    frame.masked.writeBytes(bytes);
                }
                at += length;
                frame.undecided -= length;
                if (frame.undecided == 0) {
                    open.removeFirst();
                }
            }
        }
    }

    private List<Frame> ready() {
        var frames = new ArrayList<>(takeDecided());
        while (isOverfull()) {
            // Only the frame that holds the others up: a mask lost in a later one would show that this one had been
            // held.
            Waiting oldest = queue.getFirst();
            distribute(
                    oldest.track,
                    Objects.requireNonNull(flows.get(oldest.track)).release(oldest.undecided));
            frames.addAll(takeDecided());
        }
        return frames;
    }

    /** The oldest and the newest do not count: a secret may well be split between two large pieces. */
    private boolean isOverfull() {
        return queue.size() > MOST_FRAMES
                || (queue.size() > 2
                        && queue.stream()
                                        .skip(1)
                                        .limit(queue.size() - 2L)
                                        .mapToLong(frame -> frame.length)
                                        .sum()
                                > MOST_BYTES);
    }

    private List<Frame> takeDecided() {
        var frames = new ArrayList<Frame>();
        while (!queue.isEmpty() && queue.getFirst().undecided == 0) {
            Waiting next = queue.removeFirst();
            if (next.masked.size() > 0) {
                frames.add(new Frame(next.track, next.millis, next.masked.toByteArray()));
            }
        }
        return frames;
    }
}
