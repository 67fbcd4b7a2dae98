package dev.glasskey.api;

import dev.glasskey.verb.BreakglassVerb;
import dev.glasskey.verb.CloseVerb;
import dev.glasskey.verb.Outcome;
import dev.glasskey.verb.ReviewsVerb;
import dev.glasskey.verb.SignVerb;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.POST;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.PathParam;
import jakarta.ws.rs.Produces;
import jakarta.ws.rs.QueryParam;
import jakarta.ws.rs.core.MediaType;
import java.util.List;
import java.util.Objects;
import org.eclipse.microprofile.openapi.annotations.Operation;
import org.eclipse.microprofile.openapi.annotations.media.Content;
import org.eclipse.microprofile.openapi.annotations.media.Schema;
import org.eclipse.microprofile.openapi.annotations.parameters.RequestBody;
import org.eclipse.microprofile.openapi.annotations.responses.APIResponseSchema;
import org.jboss.resteasy.reactive.ResponseStatus;

/** Emergencies and their reviews. */
@Path("/api/v1")
@Produces(MediaType.APPLICATION_JSON)
public class BreakglassResource extends VerbResource {
    @POST
    @Path("breakglass")
    @ResponseStatus(201)
    @APIResponseSchema(responseCode = "201", value = BreakglassVerb.Broken.class)
    @Operation(summary = "Open an emergency, from a panic room")
    @RequestBody(
            content =
                    @Content(
                            mediaType = MediaType.APPLICATION_JSON,
                            schema = @Schema(implementation = Bodies.BreakglassRequest.class)))
    public BreakglassVerb.Broken open(byte[] bytes) {
        return run(new BreakglassVerb(), verb -> {
            var body = new JsonBody(bytes, "reason", "for", "drill");
            verb.drill = body.optional("drill");
            verb.reason = body.required("reason");
            verb.length = body.optional("for");
        });
    }

    @POST
    @Path("breakglass/{id}/close")
    @Operation(summary = "Close an emergency")
    public Outcome close(@PathParam("id") String id) {
        return run(new CloseVerb(), verb -> verb.id = id);
    }

    @GET
    @Path("reviews")
    @Operation(summary = "The reviews that your team owes")
    public List<ReviewsVerb.Summary> reviews(@QueryParam("all") boolean all) {
        return run(new ReviewsVerb(), verb -> verb.all = all);
    }

    @POST
    @Path("reviews/{id}/sign")
    @Operation(summary = "Sign a review")
    @RequestBody(
            content =
                    @Content(
                            mediaType = MediaType.APPLICATION_JSON,
                            schema = @Schema(implementation = Bodies.Finding.class)))
    public ReviewsVerb.Summary sign(@PathParam("id") String id, byte[] body) {
        return run(new SignVerb(), verb -> {
            verb.id = id;
            var fields = new JsonBody(body, "outcome", "note");
            verb.outcome = Objects.requireNonNullElse(fields.optional("outcome"), verb.outcome);
            verb.note = fields.required("note");
        });
    }
}
