package dev.glasskey.verb;

import dev.glasskey.breakglass.Breakglass;
import dev.glasskey.policy.Caller;
import dev.glasskey.policy.Emergency;
import dev.glasskey.site.Drill;
import dev.glasskey.site.Role;
import dev.glasskey.text.Durations;
import dev.glasskey.text.Id;
import java.time.Instant;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
        name = "breakglass",
        description = {
            "Open an emergency, from a panic room.",
            "It reaches every target, and each command waits for another responder."
        })
public final class BreakglassVerb extends Verb<BreakglassVerb.Broken> {
    @Option(
            names = "--reason",
            paramLabel = "TEXT",
            required = true,
            parameterConsumer = ReasonWords.class,
            description = "What has happened.")
    public String reason;

    @Option(names = "--for", paramLabel = "DURATION", description = "By default the site's maximum.")
    public @Nullable String length;

    @Option(
            names = "--drill",
            paramLabel = "NAME",
            description = "Practise this drill: only its probe can be run, and no one is paged.")
    public @Nullable String drill;

    @Given
    Breakglass breakglass;

    /** An open emergency, without its credentials. */
    public record Open(
            Id id,
            String responder,
            String room,
            String reason,
            Instant expires,
            @Nullable String drill) {
        static Open of(Emergency emergency) {
            return new Open(
                    emergency.id(),
                    emergency.responder(),
                    emergency.room(),
                    emergency.reason(),
                    emergency.expires(),
                    emergency.drill());
        }
    }

    /** A security key gets no certificate. */
    public record Broken(
            Id id,
            String room,
            Instant expires,
            @Nullable String certificate,
            String token,
            @Nullable String drill) {
        @Override
        public String toString() {
            return "breakglass " + id;
        }
    }

    @Override
    Set<Role> audience() {
        return HUMANS_AND_DRILLS;
    }

    @Override
    Broken run(Caller caller) {
        Breakglass.Opened opened =
                breakglass.open(caller, reason, length == null ? null : Durations.parse(length), drill);
        return new Broken(
                opened.emergency().id(),
                opened.emergency().room(),
                opened.emergency().expires(),
                opened.certificate(),
                opened.token(),
                drill);
    }

    @Override
    String text(Broken broken, Instant now) {
        String certificate = broken.certificate() == null
                ? ""
                : "For another node, save this line to a file and add -o CertificateFile=FILE:\n" + broken.certificate()
                        + "\n\n";
        return certificate + "Bearer token for the REST API:\n" + broken.token() + "\n\n"
                + (broken.drill() == null ? "" : "DRILL: ") + "Breakglass " + broken.id() + " is open in "
                + broken.room() + " until "
                + Durations.moment(broken.expires(), now) + ".\n"
                + "On this node your key is enough: ssh TARGET@BASTION"
                + (broken.drill() == null ? "" : " " + Drill.PROBE)
                + "\nAnother responder approves each command, at: ssh glasskey@BASTION\n"
                + "When you are done, run: close " + broken.id() + "\n";
    }
}
