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
import org.eclipse.microprofile.openapi.annotations.media.Content;
import org.eclipse.microprofile.openapi.annotations.media.Schema;
import org.eclipse.microprofile.openapi.annotations.parameters.RequestBody;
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
    @RequestBody(
            content =
                    @Content(
                            mediaType = MediaType.APPLICATION_JSON,
                            schema = @Schema(implementation = Bodies.MembershipRequest.class)))
    public Outcome request(byte[] bytes) {
        return run(new RequestVerb(), verb -> {
            var body = new JsonBody(bytes, "group", "for", "reason", "ticket", "start");
            verb.start = body.optional("start");
            verb.group = body.required("group");
            verb.length = body.optional("for");
            verb.reason = body.required("reason");
            verb.ticket = body.optional("ticket");
        });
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
        return run(new ApproveVerb(), verb -> verb.id = id);
    }

    @POST
    @Path("requests/{id}/deny")
    @Operation(summary = "Deny a request")
    @RequestBody(
            required = false,
            content =
                    @Content(
                            mediaType = MediaType.APPLICATION_JSON,
                            schema = @Schema(implementation = Bodies.Reason.class)))
    public Outcome deny(@PathParam("id") String id, byte[] body) {
        return run(new DenyVerb(), verb -> {
            verb.id = id;
            verb.reason = new JsonBody(body, "reason").optional("reason");
        });
    }

    @POST
    @Path("requests/{id}/revoke")
    @Operation(summary = "End a grant, or withdraw your own request")
    public Outcome revoke(@PathParam("id") String id) {
        return run(new RevokeVerb(), verb -> verb.id = id);
    }

    @GET
    @Path("grants")
    @Operation(summary = "Your memberships; with all=true also those that you can revoke")
    public List<Outcome> grants(@QueryParam("all") boolean all) {
        return run(new GrantsVerb(), verb -> verb.all = all);
    }
}
