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
import org.eclipse.microprofile.openapi.annotations.Operation;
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
    @Runs(BreakglassVerb.class)
    public BreakglassVerb.Broken open(byte[] bytes) {
        return runWithBody(new BreakglassVerb(), bytes);
    }

    @POST
    @Path("breakglass/{id}/close")
    @Operation(summary = "Close an emergency")
    public Outcome close(@PathParam("id") String id) {
        return run(new CloseVerb(), id);
    }

    @GET
    @Path("reviews")
    @Operation(summary = "The reviews that your team owes")
    @Runs(ReviewsVerb.class)
    public List<ReviewsVerb.Summary> reviews(@QueryParam("all") boolean all) {
        return runWithQuery(new ReviewsVerb());
    }

    @POST
    @Path("reviews/{id}/sign")
    @Operation(summary = "Sign a review")
    @Runs(value = SignVerb.class, schema = "Finding")
    public ReviewsVerb.Summary sign(@PathParam("id") String id, byte[] body) {
        return runWithBody(new SignVerb(), body, id);
    }
}
