package dev.glasskey.verb;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.glasskey.bastion.Visit;
import dev.glasskey.policy.Caller;
import dev.glasskey.recording.Asciicast;
import dev.glasskey.recording.Playback;
import dev.glasskey.search.Replays;
import dev.glasskey.text.Id;
import dev.glasskey.text.Sizes;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.OutputStreamWriter;
import java.io.PrintWriter;
import java.time.Instant;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(
        name = "cast",
        description = {"Print a session's recording as asciicast v2.", "That you did is journaled."})
public final class CastVerb extends Verb<Replays.Viewing> {
    @Parameters(paramLabel = "ID", description = "The session, from `history`.")
    public String id;

    /** What the journal says was done with the recording. */
    public String how = "download";

    @Given
    Replays replays;

    @Override
    Replays.Viewing run(Caller caller) {
        return replays.view(Id.parse(id), caller, how);
    }

    public static void write(Replays.Viewing viewing, OutputStream out) throws IOException {
        var text = new PrintWriter(new OutputStreamWriter(new BufferedOutputStream(out, 64 * Sizes.KIB), UTF_8));
        try (Playback playback = viewing.play()) {
            Asciicast.write(playback, text);
        }
        if (text.checkError()) {
            throw new IOException("no one reads the output any more");
        }
    }

    @Override
    void serve(Visit visit) {
        Replays.Viewing viewing = run(visit.caller());
        download(visit, out -> write(viewing, out));
    }

    @Override
    void recheck(Caller caller) {
        replays.requireOpen(Id.parse(id), caller);
    }

    @Override
    String text(Replays.Viewing viewing, Instant now) {
        return viewing.session().id() + "\n";
    }
}
