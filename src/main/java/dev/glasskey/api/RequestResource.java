package dev.glasskey.api;

import dev.glasskey.policy.Caller;
import dev.glasskey.text.Code;
import dev.glasskey.text.Id;
import dev.glasskey.text.Refusal;
import dev.glasskey.verb.ApproveVerb;
import dev.glasskey.verb.DenyVerb;
import dev.glasskey.verb.GrantsVerb;
import dev.glasskey.verb.Outcome;
import dev.glasskey.verb.PendingVerb;
import dev.glasskey.verb.RequestVerb;
import dev.glasskey.verb.RevokeVerb;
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

/** Requests, votes and grants. */
@Path("/api/v1")
@Produces(MediaType.APPLICATION_JSON)
public class RequestResource extends VerbResource {
    @POST
    @Path("requests")
    @ResponseStatus(201)
    @APIResponseSchema(responseCode = "201", value = Outcome.class)
    @Operation(summary = "Ask for a membership")
    @Runs(value = RequestVerb.class, schema = "MembershipRequest")
    public Outcome request(byte[] bytes) {
        return runWithBody(new RequestVerb(), bytes);
    }

    @GET
    @Path("requests/{id}")
    @Operation(summary = "Where a request for a membership stands")
    public Outcome find(@PathParam("id") String id) {
        Caller caller = caller();
        Id parsed = Id.parse(id);
        return desk.memberships()
                .find(parsed, caller)
                .map(membership -> Outcome.of(membership, desk))
                .orElseThrow(() ->
                        new Refusal(Code.NOT_FOUND, "There is no membership " + parsed + " that you may see.", ""));
    }

    @GET
    @Path("pending")
    @Operation(summary = "What awaits your approval")
    public List<PendingVerb.Item> pending() {
        return run(new PendingVerb());
    }

    @POST
    @Path("requests/{id}/approve")
    @Operation(summary = "Approve a request of someone else's")
    public Outcome approve(@PathParam("id") String id) {
        return run(new ApproveVerb(), id);
    }

    @POST
    @Path("requests/{id}/deny")
    @Operation(summary = "Deny a request")
    @Runs(value = DenyVerb.class, schema = "Reason")
    public Outcome deny(@PathParam("id") String id, byte[] body) {
        return runWithBody(new DenyVerb(), body, id);
    }

    @POST
    @Path("requests/{id}/revoke")
    @Operation(summary = "End a grant, or withdraw your own request")
    public Outcome revoke(@PathParam("id") String id) {
        return run(new RevokeVerb(), id);
    }

    @GET
    @Path("grants")
    @Operation(summary = "Your memberships; with all=true also those that you can revoke")
    @Runs(GrantsVerb.class)
    public List<Outcome> grants(@QueryParam("all") boolean all) {
        return runWithQuery(new GrantsVerb());
    }
}
