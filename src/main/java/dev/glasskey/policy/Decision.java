package dev.glasskey.policy;

import dev.glasskey.journal.Event;
import dev.glasskey.site.Rule;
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

    record Deny(Refusal refusal, @Nullable String rule) implements Decision {
        @Override
        public String mode() {
            return "deny";
        }

        @Override
        public Event explain(Event event) {
            return event.with("rule", rule);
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
            event.with("mode", mode()).with("rule", rule().name());
            return grant == null
                    ? event
                    : event.with("grant", grant.id())
                            .with("reason", grant.reason())
                            .with("grant_approvers", grant.approvers());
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
            return emergency.describe(event.with("mode", mode()));
        }
    }
}
