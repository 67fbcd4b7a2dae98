package dev.glasskey.web;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.glasskey.review.Referrals;
import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import dev.glasskey.verb.CloseVerb;
import dev.glasskey.verb.EvidenceVerb;
import dev.glasskey.verb.ReferralsVerb;
import dev.glasskey.verb.ReviewVerb;
import dev.glasskey.verb.ReviewsVerb;
import dev.glasskey.verb.SettleVerb;
import dev.glasskey.verb.SignVerb;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;

/** The reviews of emergencies, and what was referred to the auditors. */
final class ReviewPages {

    private ReviewPages() {}

    static void add(Routes routes, Streams streams) {
        routes.page("/reviews", ReviewPages::list);
        routes.page("/reviews/:id", ReviewPages::one);
        routes.page("/reviews/:id/timeline", x -> x.fragment("timeline", "told", told(x)));
        routes.ownPage(
                "/reviews/:id/markdown",
                x -> streams.download(x, "breakglass-" + x.id() + ".md", "text/markdown; charset=utf-8", () -> {
                    byte[] markdown = told(x).markdown().getBytes(UTF_8);
                    return out -> out.write(markdown);
                }));
        routes.ownPage(
                "/reviews/:id/evidence",
                x -> streams.download(x, "breakglass-" + x.id() + ".zip", "application/zip", () -> {
                    var evidence = new EvidenceVerb();
                    return evidence.whileAllowed(x.desk, x.caller(), x.callWithId(evidence)::writeTo);
                }));
        routes.form("/reviews/:id/sign", ReviewPages::one, x -> {
            var sign = new SignVerb();
            // The form has no default: a reviewer chooses.
            sign.outcome = "";
            x.callWithForm(sign, x.id());
            x.done("The review is signed.", "/reviews/" + x.id());
        });
        routes.form("/reviews/:id/close", ReviewPages::one, x -> {
            x.callWithId(new CloseVerb());
            x.done("The breakglass is closed, and its sessions are ended.", "/reviews/" + x.id());
        });
        routes.form("/reviews/referrals/:id", ReviewPages::list, x -> {
            x.callWithForm(new SettleVerb(), x.id());
            x.done("The referral is settled.", "/reviews");
        });
    }

    private static ReviewVerb.Told told(Exchange x) {
        return x.callWithId(new ReviewVerb());
    }

    private static List<ReviewsVerb.Summary> all(Exchange x) {
        var reviews = new ReviewsVerb();
        reviews.all = true;
        return x.call(reviews);
    }

    private static void list(Exchange x) {
        List<ReviewsVerb.Summary> all = all(x);
        Optional<List<Referrals.Referral>> referrals = x.callIfAdmitted(new ReferralsVerb());
        x.page(
                "reviews",
                "owed",
                all.stream().filter(review -> !review.state().equals("signed")).toList(),
                "signed",
                all.stream()
                        .filter(review -> review.state().equals("signed"))
                        .sorted(Comparator.comparing(ReviewsVerb.Summary::opened)
                                .reversed())
                        .toList(),
                "auditor",
                referrals.isPresent(),
                "referrals",
                referrals.orElse(List.of()));
    }

    private static void one(Exchange x) {
        x.page(
                "review",
                "review",
                all(x).stream()
                        .filter(review -> review.id().value().equals(x.id()))
                        .findFirst()
                        .orElseThrow(() -> new Refusal(
                                Code.NOT_FOUND, "There is no breakglass " + x.id() + " that you may review.", "")));
    }
}
