package dev.glasskey.recording;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.glasskey.text.Sizes;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A chunk of a recording, as the web player fetches it.
 *
 * @param next the offset of the following stretch, unless this is the last
 */
public record Reel(List<Cue> cues, @Nullable Long next) {
    private static final int LENGTH = 256 * Sizes.KIB;

    /** Either output in base64, since a character may be split between cues, or a new size of the terminal. */
    public record Cue(
            long millis, @Nullable String output, @Nullable String size) {}

    public static Reel of(Playback playback) throws IOException {
        long end = playback.offset() + LENGTH;
        var cues = new ArrayList<Cue>();
        while (playback.offset() < end) {
            Playback.Frame frame = playback.next().orElse(null);
            if (frame == null) {
                return new Reel(cues, null);
            } else if (frame.track().isShown()) {
                cues.add(new Cue(frame.millis(), Base64.getEncoder().encodeToString(frame.bytes()), null));
            } else if (frame.track() == Track.RESIZE) {
                cues.add(new Cue(frame.millis(), null, new String(frame.bytes(), UTF_8)));
            }
        }
        return new Reel(cues, playback.offset());
    }
}
