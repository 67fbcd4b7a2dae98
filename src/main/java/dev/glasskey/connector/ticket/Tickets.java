package dev.glasskey.connector.ticket;

import dev.glasskey.connector.Failure;
import dev.glasskey.connector.Http;
import dev.glasskey.connector.Names;
import dev.glasskey.connector.Reply;
import dev.glasskey.site.Endpoint;
import dev.glasskey.site.Person;
import dev.glasskey.site.Tracker;
import dev.glasskey.text.Code;
import dev.glasskey.text.Reasons;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Visible;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;

/** Checks that a ticket exists, is open and involves the requester. */
public final class Tickets {
    static final int MOST_PER_MINUTE = 20;

    private static final Set<Integer> NO_SUCH_TICKET = Set.of(400, 404, 410);

    private final Clock clock;
    private final Duration timeout;
    private final Map<Endpoint, Failure> throttled = new ConcurrentHashMap<>();
    private final Map<String, Integer> lookups = new HashMap<>();
    private Instant minute = Instant.MIN;

    public Tickets(Clock clock) {
        this(clock, Duration.ofSeconds(4));
    }

    /** A check makes at most two calls, each with this timeout. */
    Tickets(Clock clock, Duration timeout) {
        this.clock = clock;
        this.timeout = timeout;
    }

    /** Refuses with {@code BAD_TICKET}, {@code TRACKER_UNAVAILABLE}, or {@code TOO_MANY} for one who keeps guessing. */
    public Verdict check(Tracker tracker, String ticket, Person person) {
        TrackerApi api = TrackerApi.of(tracker);
        // All that can be refused without the tracker is, so that an outage lets none of it through.
        TrackerApi.Reference reference = Optional.of(ticket.strip())
                .filter(text -> text.length() <= Reasons.TICKET_LENGTH)
                .flatMap(api::parse)
                .orElseThrow(() -> bad(
                        Visible.quoted(ticket) + " is not a ticket of " + tracker.name() + ".",
                        "Write it like " + api.example(tracker.scope()) + "."));
        api.place(reference).ifPresent(place -> checkScope(tracker, reference.ticket(), place));
        String account = tracker.accounts()
                .of(person)
                .orElseThrow(() -> bad(
                        "The site does not say who " + person.name() + " is in " + tracker.name() + ".",
                        "Ask for an entry under the tracker's 'accounts'."));
        count(person);
        var http = new Http(tracker.endpoint(), clock, api.mediaType(), api.tokenPrefix(), timeout);
        try {
            return judge(tracker, api.read(fetch(tracker, http, reference)), account);
        } catch (Failure failure) {
            String cause = "The tracker " + tracker.name() + " could not confirm " + reference.ticket() + ": "
                    + failure.why() + ".";
            if (tracker.flagWhenAway() && isOutage(failure) && isAway(http, api)) {
                return new Verdict(reference.ticket(), cause);
            }
            throw new Refusal(Code.TRACKER_UNAVAILABLE, cause, "Try again shortly. Breakglass needs no tracker.");
        }
    }

    private Reply fetch(Tracker tracker, Http http, TrackerApi.Reference reference) throws Failure {
        Failure earlier = throttled.get(tracker.endpoint());
        if (earlier != null && clock.instant().isBefore(earlier.notBefore())) {
            throw earlier;
        }
        Reply reply;
        try {
            reply = http.get(reference.path());
        } catch (Failure failure) {
            if (failure.mode() == Failure.Mode.THROTTLED) {
                throttled.put(tracker.endpoint(), failure);
            }
            throw failure;
        }
        // Jira may take a wrong token for none, and then say that there is no such issue.
        if (reply.header("X-Seraph-LoginReason").matches(".*(FAILED|DENIED).*")) {
            throw Failure.refused("it does not accept the site's credentials");
        }
        if (NO_SUCH_TICKET.contains(reply.status())) {
            throw bad(
                    tracker.name() + " has no ticket " + reference.ticket() + " that Glasskey may see.",
                    "Check its spelling.");
        }
        return reply;
    }

    private static Verdict judge(Tracker tracker, TrackerApi.TicketDetails details, String account) {
        String ticket = Visible.of(Visible.shortened(details.ticket()));
        checkScope(tracker, ticket, details.place());
        if (!details.open()) {
            throw bad(
                    ticket + " is not open: its status is " + Visible.quoted(details.status()) + ".",
                    "Give an open ticket.");
        }
        if (Stream.concat(
                        details.workers().stream(),
                        tracker.reporterCounts() ? details.reporters().stream() : Stream.empty())
                .noneMatch(name -> Names.same(name, account))) {
            throw bad(
                    ticket + " does not involve " + Visible.quoted(account) + ".",
                    "Have it assigned to you. If it is, the tracker's 'accounts' in the site must say who you are there.");
        }
        return new Verdict(ticket, null);
    }

    private static void checkScope(Tracker tracker, String ticket, String place) {
        if (!tracker.scope().isEmpty() && tracker.scope().stream().noneMatch(place::equalsIgnoreCase)) {
            throw bad(
                    ticket + " is in " + Visible.quoted(place) + ", whose tickets do not count.",
                    "Give one from " + String.join(", ", tracker.scope()) + ".");
        }
    }

    /** A rate limit is no outage, since requesters can bring one about. Nor is any answer that says no. */
    private static boolean isOutage(Failure failure) {
        return failure.mode() == Failure.Mode.UNREACHABLE || failure.mode() == Failure.Mode.BROKEN;
    }

    /** A second opinion, so that a ticket chosen to make the tracker fail or hang does not pass for an outage. */
    private static boolean isAway(Http http, TrackerApi api) {
        try {
            http.get(api.probe()).ok();
            return false;
        } catch (Failure failure) {
            return isOutage(failure);
        }
    }

    /** Keeps one person from using up the tracker's rate limit for everyone. */
    private synchronized void count(Person person) {
        Instant now = clock.instant().truncatedTo(ChronoUnit.MINUTES);
        if (!now.equals(minute)) {
            minute = now;
            lookups.clear();
        }
        if (lookups.merge(person.name(), 1, Integer::sum) > MOST_PER_MINUTE) {
            throw new Refusal(
                    Code.TOO_MANY,
                    "You have had " + MOST_PER_MINUTE + " tickets looked up in this minute.",
                    "Try again in the next.");
        }
    }

    private static Refusal bad(String why, String next) {
        return new Refusal(Code.BAD_TICKET, why, next);
    }
}
