package dev.glasskey.site;

import dev.glasskey.text.Sizes;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The content of {@code bastion/}: targets, actions and settings.  */
public record Fleet(
        Map<String, Target> targets,
        List<Action> actions,
        Settings settings,
        Console console,
        Scrutiny scrutiny,
        ProxySetup proxy,
        List<Siem> siem) {
    static final Fleet EMPTY = new Fleet(
            Map.of(), List.of(), Settings.DEFAULT, Console.DEFAULT, Scrutiny.DEFAULT, ProxySetup.DEFAULT, List.of());

    /**
     * The limits and timeouts of the bastion.
     *
     * @param approvalTimeout how long a command waits for a peer
     * @param inputLimit the most piped input that a command under approval may have
     * @param uploadLimit the most bytes of uploads that one session may hold back for approval
     * @param idle ends a session with no traffic for this long
     * @param streamKept how much of a stream without a terminal is recorded
     * @param retention removes recordings of this age
     * @param staleness how long memberships count on a node that does not hear from the database
     * @param scrapers the networks that may read the metrics, which name targets and responders
     */
    public record Settings(
            Duration approvalTimeout,
            long inputLimit,
            long uploadLimit,
            @Nullable Duration idle,
            long streamKept,
            @Nullable Duration retention,
            @Nullable Duration staleness,
            List<Network> scrapers) {
        static final Settings DEFAULT = new Settings(
                Duration.ofMinutes(10),
                Sizes.MIB,
                256L * Sizes.MIB,
                null,
                Sizes.MIB,
                null,
                null,
                List.of(Network.parse("127.0.0.0/8"), Network.parse("::1")));

        /** A site can raise the limits of approval for breakglass, but not lower them, and breakglass is never idle. */
        public Settings inBreakglass() {
            return new Settings(
                    approvalTimeout.compareTo(DEFAULT.approvalTimeout) < 0 ? DEFAULT.approvalTimeout : approvalTimeout,
                    Math.max(inputLimit, DEFAULT.inputLimit),
                    Math.max(uploadLimit, DEFAULT.uploadLimit),
                    null,
                    streamKept,
                    retention,
                    staleness,
                    scrapers);
        }
    }
}
