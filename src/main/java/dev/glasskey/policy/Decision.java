package dev.glasskey.policy;

import dev.glasskey.journal.Event;
import dev.glasskey.journal.Field;
import dev.glasskey.site.Fleet;
import dev.glasskey.site.Rule;
import dev.glasskey.site.Site;
import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import org.jspecify.annotations.Nullable;

/** The evaluator's answer, with the rule or the emergency behind it. */
public sealed interface Decision {
    /** One word for people and for the journal. */
    String mode();

    /** Adds the rule, the reason and the approvers that this answer rests on. */
    Event explain(Event event);

    /** Whether each command or transfer waits for a peer. */
    default boolean needsPeer() {
        return this instanceof Approve || this instanceof Breakglass;
    }

    /** The site's limits and timeouts, as they apply under this answer. */
    default Fleet.Settings limits(Site site) {
        Fleet.Settings settings = site.fleet().settings();
        return isEmergency() ? settings.inBreakglass() : settings;
    }

    /** Whether this is a breakglass that is no drill. */
    default boolean isEmergency() {
        return this instanceof Breakglass breakglass && breakglass.emergency().drill() == null;
    }

    /** The rule that decided, if one did. */
    default @Nullable String ruleName() {
        return this instanceof Deny deny
                ? deny.rule()
                : this instanceof Ruled ruled ? ruled.rule().name() : null;
    }

    /**
     * A "no".
     *
     * @param refusal what any known caller may be told
     * @param cause the whole of it, for the journal and auditors
     */
    record Deny(Refusal refusal, @Nullable String rule, String cause) implements Decision {
        Deny(Refusal refusal) {
            this(refusal, null, refusal.why());
        }

        /** Its refusal repeats what was asked, and says nothing of what exists or which rule spoke. */
        static Deny veiled(String target, Use use, @Nullable String rule, String cause) {
            String what = use.isTunnel()
                    ? "A tunnel to port " + use.port() + " on "
                    : use.kind().equals(Rule.EXEC) ? "This command on " : "Access to ";
            return new Deny(new Refusal(Code.NO_ACCESS, what + target + " is denied.", ""), rule, cause);
        }

        static Deny noTunnel(String where) {
            return new Deny(new Refusal(
                    Code.NOT_SUPPORTED,
                    "A peer cannot review what passes through a tunnel, so there are none " + where + ".",
                    "Run the command on the target."));
        }

        @Override
        public String mode() {
            return "deny";
        }

        @Override
        public Event explain(Event event) {
            return event.with(Field.RULE, rule);
        }
    }

    /** An answer that a rule gave. */
    sealed interface Ruled extends Decision {
        Rule rule();

        /** The membership through which the rule applies, unless a standing group is enough. */
        @Nullable
        Grant grant();

        @Override
        default Event explain(Event event) {
            Grant grant = grant();
            event.with(Field.MODE, mode()).with(Field.RULE, rule().name());
            return grant == null
                    ? event
                    : event.with(Field.GRANT, grant.id())
                            .with(Field.REASON, grant.reason())
                            .with(Field.GRANT_APPROVERS, grant.approvers());
        }
    }

    /** Anything goes, on the record. */
    record Allow(Rule rule, @Nullable Grant grant) implements Ruled {
        @Override
        public String mode() {
            return "allow";
        }
    }

    /** Only the action that was asked for runs: with no peer, and so with no input. */
    record Narrow(Rule rule, @Nullable Grant grant) implements Ruled {
        @Override
        public String mode() {
            return "action";
        }
    }

    record Approve(Rule rule, @Nullable Grant grant) implements Ruled {
        @Override
        public String mode() {
            return "approve";
        }
    }

    record Breakglass(Emergency emergency) implements Decision {
        @Override
        public String mode() {
            return "breakglass";
        }

        @Override
        public Event explain(Event event) {
            return emergency.describe(event.with(Field.MODE, mode()));
        }
    }
}
