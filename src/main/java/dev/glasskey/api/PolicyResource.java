package dev.glasskey.api;

import dev.glasskey.connector.directory.Drift;
import dev.glasskey.explain.Answer;
import dev.glasskey.explain.Explanations;
import dev.glasskey.mining.advice.Advice;
import dev.glasskey.policy.Lock;
import dev.glasskey.verb.AdviceVerb;
import dev.glasskey.verb.CanVerb;
import dev.glasskey.verb.DriftVerb;
import dev.glasskey.verb.LockVerb;
import dev.glasskey.verb.LocksVerb;
import dev.glasskey.verb.Outcome;
import dev.glasskey.verb.RollbackVerb;
import dev.glasskey.verb.UnlockVerb;
import dev.glasskey.verb.VersionsVerb;
import dev.glasskey.verb.WhoCanVerb;
import dev.glasskey.verb.WhyVerb;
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
import org.jspecify.annotations.Nullable;

/** Locks, versions and the auditors' questions. */
@Path("/api/v1")
@Produces(MediaType.APPLICATION_JSON)
public class PolicyResource extends VerbResource {
    @GET
    @Path("locks")
    @Operation(summary = "The locks in force")
    public List<Lock> locks() {
        return run(new LocksVerb());
    }

    @POST
    @Path("locks")
    @ResponseStatus(201)
    @APIResponseSchema(responseCode = "201", value = Outcome.class)
    @Operation(summary = "Lock a person, a key, a token or a target. While the state is pending, it is not locked")
    @Runs(LockVerb.class)
    public Outcome lock(byte[] bytes) {
        return runWithBody(new LockVerb(), bytes);
    }

    @POST
    @Path("locks/{id}/unlock")
    @Operation(summary = "Ask to lift a lock")
    @Runs(UnlockVerb.class)
    public Outcome unlock(@PathParam("id") String id, byte[] body) {
        return runWithBody(new UnlockVerb(), body, id);
    }

    @GET
    @Path("versions")
    @Operation(summary = "The recent versions of the site")
    public List<VersionsVerb.Listed> versions() {
        return run(new VersionsVerb());
    }

    @POST
    @Path("rollback")
    @Operation(summary = "Put an earlier version in force")
    @Runs(RollbackVerb.class)
    public VersionsVerb.Listed rollback(byte[] bytes) {
        return runWithBody(new RollbackVerb(), bytes);
    }

    @GET
    @Path("drift")
    @Operation(summary = "Where the directories differ from the grants")
    public List<Drift> drift() {
        return run(new DriftVerb());
    }

    @GET
    @Path("advice")
    @Operation(summary = "How the site could give less, by the journal")
    public Advice advice() {
        return run(new AdviceVerb());
    }

    @GET
    @Path("denials/{token}")
    @Operation(summary = "The whole trace of a denial")
    public Explanations.Denial why(@PathParam("token") String token) {
        return run(new WhyVerb(), token);
    }

    @GET
    @Path("access/{route}")
    @Operation(summary = "Who can reach [LOGIN@]TARGET, and who could ask to")
    @Runs(WhoCanVerb.class)
    public List<Answer> whoCan(
            @PathParam("route") String route,
            @QueryParam("action") @Nullable String action,
            @QueryParam("from") @Nullable String from,
            @QueryParam("at") @Nullable String at) {
        return runWithQuery(new WhoCanVerb(), route);
    }

    @GET
    @Path("access/{route}/{person}")
    @Operation(summary = "Whether a person can reach [LOGIN@]TARGET, and by which rule")
    @Runs(CanVerb.class)
    public Answer can(
            @PathParam("route") String route,
            @PathParam("person") String person,
            @QueryParam("action") @Nullable String action,
            @QueryParam("from") @Nullable String from,
            @QueryParam("at") @Nullable String at) {
        return runWithQuery(new CanVerb(), person, route);
    }
}
