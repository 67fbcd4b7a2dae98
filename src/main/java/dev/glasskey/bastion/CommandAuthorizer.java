package dev.glasskey.bastion;

import com.google.common.base.Splitter;
import dev.glasskey.bastion.CommandRunner.InputMode;
import dev.glasskey.bastion.CommandRunner.Invocation;
import dev.glasskey.policy.Access;
import dev.glasskey.policy.Decision;
import dev.glasskey.policy.Use;
import dev.glasskey.site.Fleet;
import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Sizes;
import dev.glasskey.text.Utf8;
import java.util.regex.Pattern;

/** Decides whether one command may run, and whether it needs a peer. */
final class CommandAuthorizer {
    /** More than a peer can be expected to read. */
    static final int LONGEST = 8 * Sizes.KIB;

    private static final Pattern TWO_WAY =
            Pattern.compile("(?:rsync --server|git[ -](?:upload-pack|receive-pack|upload-archive)).*");
    private static final Pattern SCP_OPTION = Pattern.compile("-[a-z]++");

    private final AccessCheck accessCheck;

    record Admitted(Access access, Decision decision, boolean interactive) {}

    CommandAuthorizer(AccessCheck accessCheck) {
        this.accessCheck = accessCheck;
    }

    /** Refuses at once what no peer could sensibly approve. */
    static String reviewable(byte[] command) {
        if (command.length > LONGEST) {
            throw new Refusal(
                    Code.TOO_LARGE,
                    "A command that needs approval may have " + Sizes.format(LONGEST) + " at most.",
                    "Pipe it to `sh` as a script.");
        }
        String text = Utf8.exact(command)
                .filter(exact -> exact.indexOf('\ufffd') < 0)
                .orElseThrow(() -> new Refusal(
                        Code.NOT_SUPPORTED,
                        "The command is not plain UTF-8, so a peer could not be shown exactly what would run.",
                        ""));
        if (TWO_WAY.matcher(text).matches() || isScpServer(text)) {
            throw new Refusal(
                    Code.NOT_SUPPORTED,
                    "rsync, git and the old scp protocol hold a conversation that a peer cannot review.",
                    "Use sftp, or scp without -O: each file then waits for a peer.");
        }
        return text;
    }

    /** Word by word, since a pattern that repeats a group takes stack for each repeat. */
    private static boolean isScpServer(String command) {
        return command.startsWith("scp ")
                && Splitter.on(' ')
                        .splitToStream(command)
                        .skip(1)
                        .takeWhile(word -> SCP_OPTION.matcher(word).matches())
                        .anyMatch(option -> option.contains("t") || option.contains("f"));
    }

    /** It refuses what is denied. */
    Admitted authorize(Access place, Invocation invocation, Fleet fleet) {
        return accessCheck.orInBreakglass(place.caller(), caller -> admit(place.by(caller), invocation, fleet));
    }

    private Admitted admit(Access place, Invocation invocation, Fleet fleet) {
        Access access = place.using(Use.command(fleet, invocation.typed()));
        Decision decision = accessCheck.decide(access, invocation.typed());
        boolean drill = decision instanceof Decision.Breakglass breakglass
                && breakglass.emergency().drill() != null;
        boolean elsewhere =
                invocation.directory() != null && !invocation.directory().isHome();
        // With input or keys, a narrow command is no longer the narrow thing that was allowed.
        if ((decision instanceof Decision.Narrow
                        && (!invocation.input().isEmpty() || invocation.keys() == InputMode.ASKED_FOR))
                || (drill && (!invocation.input().isEmpty() || invocation.keys() != InputMode.NONE || elsewhere))) {
            access = access.using(Use.EXEC);
            decision = accessCheck.decide(access, invocation.typed());
        }
        boolean interactive = invocation.keys() != InputMode.NONE && !(decision instanceof Decision.Narrow);
        if (interactive) {
            accessCheck.decide(access.using(Use.SHELL), invocation.typed());
        }
        accessCheck.count(access, decision, invocation.typed());
        return new Admitted(access, decision, interactive);
    }
}
