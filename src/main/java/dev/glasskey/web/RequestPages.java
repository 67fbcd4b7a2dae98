package dev.glasskey.web;

import dev.glasskey.data.Disk;
import dev.glasskey.data.DiskTimeout;
import dev.glasskey.grant.Membership;
import dev.glasskey.journal.Field;
import dev.glasskey.journal.Kind;
import dev.glasskey.policy.Evaluator;
import dev.glasskey.review.Dossier;
import dev.glasskey.review.Dossiers;
import dev.glasskey.search.Gist;
import dev.glasskey.verb.ApproveVerb;
import dev.glasskey.verb.DenyVerb;
import dev.glasskey.verb.EscalateVerb;
import dev.glasskey.verb.GrantsVerb;
import dev.glasskey.verb.OpensVerb;
import dev.glasskey.verb.Outcome;
import dev.glasskey.verb.PendingVerb;
import dev.glasskey.verb.RequestVerb;
import dev.glasskey.verb.ReviewsVerb;
import dev.glasskey.verb.RevokeVerb;
import dev.glasskey.verb.ShowVerb;
import java.time.Duration;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Supplier;

/** Home, and the card of one request. */
final class RequestPages {
    private static final DiskTimeout READING = new DiskTimeout(Disk.REAL, Dossiers.READING_TIME);
    private static final Duration PULSE = Duration.ofMillis(500);
    private static final int VOTES_SHOWN = 5;
    private static final int TARGETS_SHOWN = 12;

    private RequestPages() {}

    public record Vote(String id, boolean denied, String requester, String subject, Instant time) {}

    public record Doors(List<OpensVerb.Door> shown, int more) {
        static Doors of(OpensVerb.Opening opening) {
            int count = Math.min(opening.targets().size(), TARGETS_SHOWN);
            return new Doors(
                    opening.targets().subList(0, count), opening.targets().size() - count);
        }
    }

    static void add(Routes routes, Streams streams) {
        routes.page("/", RequestPages::home);
        routes.page("/banner", x -> x.page("banner"));
        routes.page("/events", x -> streams.events(x, PULSE, () -> pulse(x)));
        routes.page("/opens", x -> {
            OpensVerb.Opening opening = x.callWithForm(new OpensVerb());
            x.fragment("opens", "opening", opening, "doors", Doors.of(opening));
        });
        routes.form("/requests", RequestPages::home, x -> {
            Outcome asked = x.callWithForm(new RequestVerb());
            x.redirect("/requests/" + asked.id());
        });
        routes.page("/requests/:id", RequestPages::card);
        step(routes, "approve", "", x -> x.callWithId(new ApproveVerb()));
        step(routes, "deny", "", x -> x.callWithForm(new DenyVerb(), x.id()));
        step(
                routes,
                "escalate",
                "The auditors have it. The requester is not told.",
                x -> x.callWithForm(new EscalateVerb(), x.id()));
        routes.form("/requests/:id/revoke", RequestPages::home, x -> {
            Outcome ended = x.callWithId(new RevokeVerb());
            x.done(ended.id() + " is " + ended.state() + ".", "/");
        });
    }

    static void step(Routes routes, String name, String notice, Routes.Action action) {
        routes.form("/requests/:id/" + name, RequestPages::card, x -> {
            action.on(x);
            x.done(notice, "/requests/" + x.id());
        });
    }

    private static Streams.Source pulse(Exchange x) {
        var sent = new AtomicReference<>("");
        return sender -> {
            String pulse = Frame.pulse(x);
            if (!pulse.equals(sent.getAndSet(pulse))) {
                sender.send("pulse", pulse);
            }
            return true;
        };
    }

    private static void home(Exchange x) {
        List<Outcome> grants = x.callIfAdmitted(new GrantsVerb()).orElse(List.of());
        x.page(
                "home",
                "pending",
                x.call(new PendingVerb()).stream()
                        .sorted(Comparator.comparing(PendingVerb.Item::lapses))
                        .toList(),
                "unconfirmed",
                x.desk.approvals().unconfirmed(x.caller()).stream()
                        .map(PendingVerb.Item::of)
                        .toList(),
                "grants",
                grants,
                "owed",
                ifReadable(() -> x.callIfAdmitted(new ReviewsVerb()).orElse(List.of()).stream()
                        .filter(ReviewsVerb.Summary::yours)
                        .toList()),
                "votes",
                ifReadable(() -> x.desk.annals().events().votesOf(x.caller().name(), VOTES_SHOWN).stream()
                        .map(vote -> new Vote(
                                vote.text(Field.REQUEST),
                                vote.is(Kind.REQUEST_DENIED),
                                vote.text(Field.REQUESTER),
                                Gist.subject(vote),
                                vote.time()))
                        .toList()));
    }

    /** Home is where an emergency's commands are approved, so it does without what it cannot read. */
    private static <T> List<T> ifReadable(Supplier<List<T>> part) {
        return READING.tryRead(part).orElse(List.of());
    }

    private static void card(Exchange x) {
        Dossier dossier = x.callWithId(new ShowVerb());
        Optional<Membership> membership = dossier.card().group() == null
                ? Optional.empty()
                : x.desk.memberships().find(dossier.id(), x.caller());
        Evaluator evaluator = x.desk.snapshots().evaluator();
        x.page(
                "request",
                "request",
                dossier,
                "card",
                dossier.card(),
                "grant",
                membership
                        .filter(found -> found.expires() != null)
                        .map(found -> Outcome.of(found, x.desk))
                        .orElse(null),
                "mayRevoke",
                membership
                        .filter(found -> x.desk.memberships().mayRevoke(found, x.caller()))
                        .isPresent(),
                "doors",
                membership
                        .filter(found -> dossier.lapses() != null)
                        .flatMap(found -> Optional.ofNullable(
                                        evaluator.site().policy().groups().get(found.group()))
                                .map(group -> Doors.of(OpensVerb.of(group, evaluator, found.requester()))))
                        .orElse(null));
    }
}
