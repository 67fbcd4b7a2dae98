package dev.glasskey.api;

import com.fasterxml.jackson.databind.JsonNode;
import dev.glasskey.bastion.wire.Quota;
import dev.glasskey.policy.Caller;
import dev.glasskey.review.Dossier;
import dev.glasskey.review.Referrals;
import dev.glasskey.review.Signals;
import dev.glasskey.search.Page;
import dev.glasskey.search.Past;
import dev.glasskey.search.Replays;
import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import dev.glasskey.verb.AuditVerb;
import dev.glasskey.verb.CastVerb;
import dev.glasskey.verb.Download;
import dev.glasskey.verb.EscalateVerb;
import dev.glasskey.verb.EvidenceVerb;
import dev.glasskey.verb.HistoryVerb;
import dev.glasskey.verb.ReferralsVerb;
import dev.glasskey.verb.ReviewVerb;
import dev.glasskey.verb.SettleVerb;
import dev.glasskey.verb.ShowVerb;
import dev.glasskey.verb.SignalsVerb;
import dev.glasskey.verb.Verb;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.POST;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.PathParam;
import jakarta.ws.rs.Produces;
import jakarta.ws.rs.core.MediaType;
import jakarta.ws.rs.core.StreamingOutput;
import java.util.List;
import org.eclipse.microprofile.openapi.annotations.Operation;

/** Reading the record, and what is referred to the auditors. */
@Path("/api/v1")
@Produces(MediaType.APPLICATION_JSON)
public class RecordResource extends VerbResource {

    /** Each keeps one of the threads that all requests share. */
    private static final int DOWNLOADS_PER_PERSON = 4;

    private final Quota<String> downloads = new Quota<>(DOWNLOADS_PER_PERSON);

    @GET
    @Path("history")
    @Operation(summary = "Past sessions, or a search of their commands and output")
    @Runs(HistoryVerb.class)
    public Page<Past> history() {
        return runWithStrictQuery(new HistoryVerb());
    }

    @GET
    @Path("sessions/{id}/cast")
    @Produces("application/x-asciicast")
    @Operation(summary = "A session's recording, as asciicast v2")
    public StreamingOutput cast(@PathParam("id") String id) {
        var cast = new CastVerb();
        Replays.Viewing viewing = run(cast, id);
        return download(cast, out -> CastVerb.write(viewing, out));
    }

    @GET
    @Path("audit")
    @Operation(summary = "A page of the journal, newest first")
    @Runs(AuditVerb.class)
    public Page<JsonNode> audit() {
        return runWithStrictQuery(new AuditVerb()).records();
    }

    @GET
    @Path("audit/csv")
    @Produces("text/csv")
    @Operation(summary = "All that matches in the journal, as CSV")
    @Runs(AuditVerb.class)
    public StreamingOutput csv() {
        var audit = new AuditVerb();
        return download(audit, runWithStrictQuery(audit).csv());
    }

    @GET
    @Path("reviews/{id}")
    @Operation(summary = "The timeline of an emergency, the result of verifying it, and its Markdown")
    public ReviewVerb.Told review(@PathParam("id") String id) {
        return run(new ReviewVerb(), id);
    }

    @GET
    @Path("reviews/{id}/evidence")
    @Produces("application/zip")
    @Operation(summary = "The signed evidence of an emergency")
    public StreamingOutput evidence(@PathParam("id") String id) {
        var evidence = new EvidenceVerb();
        return download(evidence, run(evidence, id)::writeTo);
    }

    @GET
    @Path("signals")
    @Operation(summary = "What stands out in the last seven days")
    public Signals.Week signals() {
        return run(new SignalsVerb());
    }

    @GET
    @Path("requests/{id}/card")
    @Operation(summary = "One request of any kind, with the commands that came before it")
    public Dossier show(@PathParam("id") String id) {
        return run(new ShowVerb(), id);
    }

    @POST
    @Path("requests/{id}/escalate")
    @Operation(summary = "Quietly refer a request to the auditors")
    @Runs(value = EscalateVerb.class, schema = "Note")
    public Dossier escalate(@PathParam("id") String id, byte[] body) {
        return runWithBody(new EscalateVerb(), body, id);
    }

    @GET
    @Path("referrals")
    @Operation(summary = "The escalated and sampled requests that await an auditor")
    public List<Referrals.Referral> referrals() {
        return run(new ReferralsVerb());
    }

    @POST
    @Path("referrals/{id}/settle")
    @Operation(summary = "Close a referral")
    @Runs(SettleVerb.class)
    public Referrals.Referral settle(@PathParam("id") String id, byte[] bytes) {
        return runWithBody(new SettleVerb(), bytes, id);
    }

    private StreamingOutput download(Verb<?> verb, Download download) {
        Caller caller = caller();
        return out -> {
            Runnable place = downloads
                    .take(caller.quotaKey())
                    .orElseThrow(() -> new Refusal(
                            Code.TOO_MANY,
                            "You may have " + DOWNLOADS_PER_PERSON + " downloads at a time.",
                            "Wait for one to end."));
            try {
                verb.whileAllowed(desk, caller, download).writeTo(out);
            } finally {
                place.run();
            }
        };
    }
}
