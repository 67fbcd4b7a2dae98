package dev.glasskey.bastion;

import static java.util.Objects.requireNonNull;

import dev.glasskey.bastion.wire.Quota;
import dev.glasskey.policy.Caller;
import dev.glasskey.policy.Evaluator;
import dev.glasskey.site.Role;
import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * How many channels one person may have open, and how many of them may keep a thread. Beyond that, each responder's key
 * has a reserve that only an emergency can use.
 */
final class ChannelQuotas {
    static final int CHANNELS_PER_PERSON = 2048;

    /** Verbs, approval screens, prompts and commands on their way to approval, each of which keeps a thread. */
    static final int WAITING_PER_PERSON = 64;

    private final Quota<String> channels = new Quota<>(CHANNELS_PER_PERSON);
    private final Quota<String> reserveChannels = new Quota<>(CHANNELS_PER_PERSON);
    private final Quota<List<Object>> waiting = new Quota<>(WAITING_PER_PERSON);

    enum Demand {
        ORDINARY,
        BREAKGLASS,
        /** Opening a breakglass, or approving in one. It is counted apart from the commands that wait for it. */
        URGENT_VERB
    }

    /** One channel's share. */
    final class Slot {
        private final String owner;
        private final @Nullable String responderKey;
        private final boolean inReserve;
        private final Runnable channel;
        private Runnable thread = () -> {};

        private Slot(String owner, @Nullable String responderKey, boolean inReserve, Runnable channel) {
            this.owner = owner;
            this.responderKey = responderKey;
            this.inReserve = inReserve;
            this.channel = channel;
        }

        /** Call it once it is known what the channel is for. A later call replaces an earlier one. */
        void use(Demand need, boolean keepsThread) {
            boolean urgent = need != Demand.ORDINARY && responderKey != null;
            if (inReserve && !urgent) {
                throw tooManyChannels();
            }
            releaseThread();
            if (keepsThread) {
                thread = waiting.take(urgent ? List.of(requireNonNull(responderKey), need) : List.of(owner))
                        .orElseThrow(
                                () -> tooMany(WAITING_PER_PERSON + " approval screens, prompts and waiting commands"));
            }
        }

        void releaseThread() {
            thread.run();
        }

        void releaseChannel() {
            channel.run();
        }
    }

    Slot open(Caller caller, Evaluator evaluator) {
        // A key that is locked out takes nothing from its owner's other keys.
        String owner = evaluator.barOn(caller).isPresent() ? caller.key() : caller.name();
        String responderKey = evaluator.standing(caller).has(Role.RESPONDER) ? caller.key() : null;
        return channels.take(owner)
                .map(taken -> new Slot(owner, responderKey, false, taken))
                .or(() -> Optional.ofNullable(responderKey)
                        .flatMap(reserveChannels::take)
                        .map(taken -> new Slot(owner, responderKey, true, taken)))
                .orElseThrow(ChannelQuotas::tooManyChannels);
    }

    private static Refusal tooManyChannels() {
        return tooMany(CHANNELS_PER_PERSON + " channels");
    }

    private static Refusal tooMany(String what) {
        return new Refusal(Code.TOO_MANY, "You have " + what + " open, which is the limit.", "Close some.");
    }
}
