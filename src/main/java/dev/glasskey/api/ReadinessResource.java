package dev.glasskey.api;

import dev.glasskey.breakglass.Secrets;
import dev.glasskey.drill.Assignment;
import dev.glasskey.drill.Readiness;
import dev.glasskey.policy.Caller;
import dev.glasskey.text.Id;
import dev.glasskey.verb.DrillAssignVerb;
import dev.glasskey.verb.Outcome;
import dev.glasskey.verb.ReadinessVerb;
import dev.glasskey.verb.SecretsVerb;
import dev.glasskey.verb.UnsealVerb;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.POST;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.PathParam;
import jakarta.ws.rs.Produces;
import jakarta.ws.rs.core.MediaType;
import java.util.List;
import org.eclipse.microprofile.openapi.annotations.Operation;

/** Readiness, drills and sealed secrets. */
@Path("/api/v1")
@Produces(MediaType.APPLICATION_JSON)
public class ReadinessResource extends VerbResource {
    @GET
    @Path("readiness")
    @Operation(summary = "When each room, target and responder was last proved")
    public Readiness.Report readiness() {
        return run(new ReadinessVerb());
    }

    @POST
    @Path("drills/{name}/assign")
    @Operation(summary = "Give a human drill to the responder who practised longest ago")
    public Assignment assign(@PathParam("name") String name) {
        return run(new DrillAssignVerb(), name);
    }

    @GET
    @Path("secrets")
    @Operation(summary = "The sealed secrets, and which must be rotated")
    public List<Readiness.Secret> secrets() {
        return run(new SecretsVerb());
    }

    @POST
    @Path("secrets/{name}/unseal")
    @Operation(summary = "Ask for a secret, in an open breakglass")
    public Outcome unseal(@PathParam("name") String name) {
        return run(new UnsealVerb(), name);
    }

    @POST
    @Path("requests/{id}/collect")
    @Operation(summary = "Take a secret once, within a minute of its approval")
    public Secrets.Released collect(@PathParam("id") String id) {
        Caller caller = caller();
        return desk.secrets().collect(Id.parse(id), caller);
    }
}
