package dev.glasskey.api;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.glasskey.bastion.Watch;
import dev.glasskey.bastion.wire.Quota;
import dev.glasskey.policy.Caller;
import dev.glasskey.text.Code;
import dev.glasskey.text.Json;
import dev.glasskey.text.Refusal;
import dev.glasskey.verb.KillVerb;
import dev.glasskey.verb.NodesVerb;
import dev.glasskey.verb.SessionsVerb;
import dev.glasskey.verb.WatchVerb;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.POST;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.PathParam;
import jakarta.ws.rs.Produces;
import jakarta.ws.rs.core.MediaType;
import jakarta.ws.rs.core.StreamingOutput;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import org.eclipse.microprofile.openapi.annotations.Operation;

/** Live sessions, and the nodes that they are on. */
@Path("/api/v1")
@Produces(MediaType.APPLICATION_JSON)
public class SessionResource extends VerbResource {
    /** Each keeps one of the threads that all requests share. */
    private static final int WATCHES_PER_PERSON = 4;

    private final Quota<String> watches = new Quota<>(WATCHES_PER_PERSON);

    @GET
    @Path("sessions")
    @Operation(summary = "The live sessions that you can watch or kill")
    public List<SessionsVerb.Live> sessions() {
        return run(new SessionsVerb());
    }

    @GET
    @Path("nodes")
    @Operation(summary = "The nodes that this one hears")
    public List<NodesVerb.Listed> nodes() {
        return run(new NodesVerb());
    }

    @POST
    @Path("sessions/{id}/kill")
    @Operation(summary = "End a live session")
    @Runs(KillVerb.class)
    public SessionsVerb.Live kill(@PathParam("id") String id, byte[] body) {
        return runWithBody(new KillVerb(), body, id);
    }

    @GET
    @Path("sessions/{id}/watch")
    @Produces("application/x-ndjson")
    @Operation(summary = "A live session's output, as JSON Lines with `output` and `missed`")
    public StreamingOutput watch(@PathParam("id") String id) {
        Caller caller = caller();
        Runnable place = watches.take(caller.quotaKey())
                .orElseThrow(() -> new Refusal(
                        Code.TOO_MANY, "You may watch " + WATCHES_PER_PERSON + " sessions over HTTP at most.", ""));

        Watch watch;
        try {
            watch = run(new WatchVerb(), id);
        } catch (Refusal refusal) {
            place.run();
            throw refusal;
        }
        var response = http.response();
        return out -> {
            try {
                send(out, new WatchVerb.Piece("", 0));
                WatchVerb.follow(watch, piece -> send(out, piece), pause -> {
                    LockSupport.parkNanos(pause.toNanos());
                    return response.closed();
                });
            } finally {
                watch.close();
                place.run();
            }
        };
    }

    private static void send(OutputStream out, WatchVerb.Piece piece) {
        try {
            out.write((Json.write(piece) + "\n").getBytes(UTF_8));
            out.flush();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
