package dev.glasskey.api;

import dev.glasskey.signin.Browsers;
import dev.glasskey.token.Tokens;
import dev.glasskey.verb.AppsVerb;
import dev.glasskey.verb.DeviceRemoveVerb;
import dev.glasskey.verb.DevicesVerb;
import dev.glasskey.verb.HelpVerb;
import dev.glasskey.verb.LoginVerb;
import dev.glasskey.verb.OpensVerb;
import dev.glasskey.verb.SshConfigVerb;
import dev.glasskey.verb.TargetsVerb;
import dev.glasskey.verb.TokenVerb;
import dev.glasskey.verb.WhoamiVerb;
import jakarta.ws.rs.DefaultValue;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.POST;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.PathParam;
import jakarta.ws.rs.Produces;
import jakarta.ws.rs.QueryParam;
import jakarta.ws.rs.core.MediaType;
import java.util.List;
import org.eclipse.microprofile.openapi.annotations.Operation;
import org.jspecify.annotations.Nullable;

/** About the caller. */
@Path("/api/v1")
@Produces(MediaType.APPLICATION_JSON)
public class CallerResource extends VerbResource {
    @GET
    @Path("whoami")
    @Operation(summary = "Who you are here, and what you can request")
    public WhoamiVerb.Identity whoami() {
        return run(new WhoamiVerb());
    }

    @GET
    @Path("targets")
    @Operation(summary = "What you can reach, or can request")
    public List<TargetsVerb.Reach> targets() {
        return run(new TargetsVerb());
    }

    @GET
    @Path("apps")
    @Operation(summary = "The apps that you can reach, or can request")
    public List<AppsVerb.Listed> apps() {
        return run(new AppsVerb());
    }

    @GET
    @Path("help")
    @Operation(summary = "The verbs, as they are used over SSH")
    @Runs(HelpVerb.class)
    public List<HelpVerb.Topic> help() {
        return runWithQuery(new HelpVerb());
    }

    @GET
    @Path("ssh-config")
    @Operation(summary = "Host blocks for ~/.ssh/config")
    @Runs(SshConfigVerb.class)
    public SshConfigVerb.Config sshConfig(
            @QueryParam("host") @Nullable String host, @QueryParam("port") @DefaultValue("22") String port) {
        return runWithQuery(new SshConfigVerb());
    }

    @POST
    @Path("tokens")
    @Operation(summary = "Another bearer token, which ends no later than the one that asks")
    @Runs(TokenVerb.class)
    public Tokens.Issued token(byte[] body) {
        return runWithBody(new TokenVerb(), body);
    }

    @POST
    @Path("login")
    @Operation(summary = "A link that signs a browser in once, for no longer than this token lasts")
    public Browsers.Link login() {
        return run(new LoginVerb());
    }

    @GET
    @Path("groups/{name}")
    @Operation(summary = "What a group that you can request would open for you")
    public OpensVerb.Opening opens(@PathParam("name") String name) {
        return run(new OpensVerb(), name);
    }

    @GET
    @Path("devices")
    @Operation(summary = "Your second devices")
    public List<DevicesVerb.Listed> devices() {
        return run(new DevicesVerb());
    }

    @POST
    @Path("devices/{id}/remove")
    @Operation(summary = "Remove a second device")
    public DevicesVerb.Listed removeDevice(@PathParam("id") String id) {
        return run(new DeviceRemoveVerb(), id);
    }
}
