package dev.glasskey.bastion.wire;

import dev.glasskey.text.Durations;
import dev.glasskey.text.Refusal;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.LongSupplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Paces the bastion's logins at one sshd, so that no user can get its address locked out there.
 *
 * <p>Since 9.8, OpenSSH charges an address 5 s for a refused login. The charge runs down with the clock, and over 15 s
 * the address is turned away. So at most three refusals may be outstanding, counting each login under way that could
 * become one, and the third place is kept for breakglass and for logins that have just worked.
 */
final class LoginPacer {
    /** Twice sshd's charge, which leaves half for {@code doctor}, or for another node behind the same address. */
    static final Duration HOLD = Duration.ofSeconds(10);

    private static final Duration TRUSTED_FOR = Duration.ofMinutes(1);
    private static final Duration REMEMBERED_FOR = Duration.ofMinutes(10);

    /** A stock sshd begins to drop connections when ten have not logged in. */
    private static final int AT_ONCE = 8;

    private static final int AT_ONCE_IN_BREAKGLASS = 10;
    private static final Pattern OPENSSH = Pattern.compile("OpenSSH_(?:for_Windows_)?(\\d{1,4})\\.(\\d{1,4})");

    private final LongSupplier nanos;
    private final Map<Object, History> logins = new HashMap<>();
    private boolean penalises = true;
    private long paidOffAt;
    private long lastSuccess;
    private int underWay;
    private int doubtful;
    private int trustedInBreakglass;

    enum Purpose {
        ORDINARY,
        BREAKGLASS,
        /** Made by another process than the node, which knows nothing of the node's refusals. */
        CHECK
    }

    private static final class History {
        long at;
        boolean worked;
        boolean trying;
        int refusals;

        @Nullable
        Refusal refusal;
    }

    /** Leave to make one login. End it once, in one of three ways. */
    final class Permit {
        private final History history;
        private final boolean inDoubt;

        private final Purpose purpose;

        private Permit(History history, boolean inDoubt, Purpose purpose) {
            this.purpose = purpose;
            this.history = history;
            this.inDoubt = inDoubt;
        }

        void accepted() {
            end(true, null);
        }

        void refused(Refusal why) {
            end(false, why);
        }

        /** It did not get as far as an answer. */
        void failed() {
            end(false, null);
        }

        private void end(boolean worked, @Nullable Refusal why) {
            synchronized (LoginPacer.this) {
                long now = nanos.getAsLong();
                underWay--;
                if (inDoubt) {
                    doubtful--;
                    history.trying = false;
                } else if (purpose == Purpose.BREAKGLASS) {
                    trustedInBreakglass--;
                }
                if (worked || why != null) {
                    history.at = now;
                    history.worked = worked;
                    history.refusal = why;
                    history.refusals = worked ? 0 : history.refusals + 1;
                }
                if (worked) {
                    lastSuccess = now;
                } else if (why != null && penalises) {
                    paidOffAt = (paidOffAt - now > 0 ? paidOffAt : now) + HOLD.toNanos();
                }
                LoginPacer.this.notifyAll();
            }
        }
    }

    LoginPacer(LongSupplier nanos) {
        this.nanos = nanos;
        paidOffAt = nanos.getAsLong();
        lastSuccess = paidOffAt;
    }

    /** Whether a server that names itself so is an OpenSSH with PerSourcePenalties. */
    static boolean hasPenalties(String version) {
        Matcher number = OPENSSH.matcher(version);
        return number.find()
                && Integer.parseInt(number.group(1)) * 10_000 + Integer.parseInt(number.group(2)) >= 90_008;
    }

    synchronized void serverIs(String version) {
        penalises = hasPenalties(version);
    }

    /** Waits its turn. Empty if the sshd has let no one in for that long. */
    synchronized Optional<Permit> await(Object login, Purpose purpose, Duration patience) throws InterruptedException {
        long began = nanos.getAsLong();
        while (true) {
            Optional<Permit> permit = tryAcquire(login, purpose);
            if (permit.isPresent()
                    || nanos.getAsLong() - (lastSuccess - began > 0 ? lastSuccess : began) > patience.toNanos()) {
                return permit;
            }
            wait(100);
        }
    }

    /**
     * Empty if it has to wait.
     *
     * @throws Refusal for the ordinary repeat of a login that was just refused. In breakglass, where an approval has
     *     been spent on it, that waits too.
     */
    synchronized Optional<Permit> tryAcquire(Object login, Purpose purpose) {
        long now = nanos.getAsLong();
        logins.values().removeIf(old -> !old.trying && now - old.at > REMEMBERED_FOR.toNanos());
        History history = logins.computeIfAbsent(List.of(login, purpose), unused -> {
            var fresh = new History();
            fresh.at = now;
            return fresh;
        });
        long owed = penalises ? Math.max(0, paidOffAt - now) : 0;
        Refusal last = history.refusal;
        if (last != null && purpose != Purpose.CHECK && (penalises || history.refusals > 2)) {
            long held = history.at + HOLD.toNanos() - now;
            if (purpose == Purpose.ORDINARY && Math.max(held, owed) > 0) {
                throw heldBack(last, Duration.ofNanos(Math.max(held, owed)));
            } else if (held > 0) {
                return Optional.empty();
            }
        }
        boolean inDoubt = !history.worked || now - history.at > TRUSTED_FOR.toNanos();
        long refused = (owed + HOLD.toNanos() - 1) / HOLD.toNanos();
        long outstanding = penalises ? refused + doubtful : 0;
        // A login that has just worked can be refused too: its user may have closed the account.
        boolean safe = !penalises || refused + underWay < 3;
        boolean room = switch (purpose) {
            case CHECK -> !penalises || underWay == 0;
            // It does not wait for ordinary logins that are likely to work, or a stream of them could keep it out.
            case BREAKGLASS -> !penalises || outstanding + trustedInBreakglass < 3;
            case ORDINARY -> safe && outstanding < (!inDoubt ? 3 : last == null ? 2 : 1);
        };
        if (!room || history.trying || underWay >= (purpose == Purpose.BREAKGLASS ? AT_ONCE_IN_BREAKGLASS : AT_ONCE)) {
            return Optional.empty();
        }
        underWay++;
        doubtful += inDoubt ? 1 : 0;
        trustedInBreakglass += !inDoubt && purpose == Purpose.BREAKGLASS ? 1 : 0;
        history.trying = inDoubt;
        return Optional.of(new Permit(history, inDoubt, purpose));
    }

    private static Refusal heldBack(Refusal last, Duration left) {
        return new Refusal(
                last.code(),
                last.why() + " It is not tried again for "
                        + Durations.format(
                                Duration.ofSeconds(left.plusMillis(999).toSeconds()))
                        + ", because an sshd locks out an address whose logins it keeps refusing.",
                last.next());
    }
}
