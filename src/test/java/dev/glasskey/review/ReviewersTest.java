package dev.glasskey.review;

import static org.assertj.core.api.Assertions.assertThat;

import dev.glasskey.credential.Signer;
import dev.glasskey.journal.Kind;
import dev.glasskey.policy.Caller;
import dev.glasskey.policy.Emergency;
import dev.glasskey.policy.Grant;
import dev.glasskey.rig.SiteJournal;
import dev.glasskey.rig.Sites;
import dev.glasskey.site.Network;
import dev.glasskey.site.Site;
import dev.glasskey.text.Id;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Who may read and sign a review. The responder "oncall" is Ann under another name. */
class ReviewersTest {
    private static final Site SITE = Sites.site("""
            people:
              ann: {groups: [sre], keys: [<ann>]}
              bob: {groups: [sre], keys: [<bob>]}
              cyd: {groups: [sre], keys: [<cyd>]}
              dev: {groups: [dev], keys: [<dev>]}
            groups: {sre: {eligible: [dev], approvals: 0}}
            """, "", "responders: {oncall: {keys: [<ann>, <spare>]}}\n");

    private SiteJournal journaled;
    private Reviews reviews;
    private Id id;

    @BeforeEach
    void breakTheGlassAndGetAMembership(@TempDir Path directory) {
        journaled = new SiteJournal(directory, SITE);
        reviews = new Reviews(
                journaled.snapshots,
                journaled.journals,
                Signer.forJournal(journaled.journals.data().keys()));
        var opener = new Caller("oncall", Sites.key("spare").fingerprint(), Network.NOWHERE);
        id = Id.random();
        journaled.write(new Emergency(
                        id,
                        "oncall",
                        opener.key(),
                        "hq",
                        "an outage",
                        journaled.now,
                        journaled.now.plusSeconds(60),
                        null)
                .describe(opener.event(Kind.BREAKGLASS_OPENED)));
        journaled.write(Sites.caller("bob")
                .event(Kind.REQUEST_APPROVED)
                .with("request", Id.random())
                .with("request_kind", "membership")
                .with("requester", "ann")
                .with("group", "dba")
                .with("approvers", List.of("bob")));
        journaled.now = journaled.now.plusSeconds(61);
    }

    @AfterEach
    void close() {
        journaled.close();
    }

    private String signing(String name) {
        return Sites.outcome(() -> reviews.sign(id, Sites.caller(name), Conclusion.JUSTIFIED, "fine"));
    }

    @Test
    void neitherTheOpenerNorWhoApprovedHerMembership_signs_underAnyName() {
        Review review = reviews.all(Sites.caller("cyd")).get(0);
        assertThat(review.approvers()).containsExactly("bob");
        assertThat(Stream.of("ann", "bob", "cyd").map(name -> reviews.awaits(review, Sites.caller(name))))
                .containsExactly(false, false, true);
        assertThat(Stream.of("ann", "bob", "cyd").map(this::signing))
                .containsExactly("own_request", "own_request", "ok");
    }

    @Test
    void grantOfTheTeamsGroup_makesNoTeammate() {
        var grant =
                new Grant(Id.random(), "dev", "sre", journaled.now, journaled.now.plusSeconds(600), "help", List.of());
        journaled.snapshots.update(snapshot -> snapshot.withGrants(List.of(grant)));
        assertThat(journaled.snapshots.evaluator().standing(Sites.caller("dev")).groups())
                .contains("sre");
        assertThat(reviews.all(Sites.caller("dev"))).isEmpty();
        assertThat(signing("dev")).isEqualTo("not_found");
        assertThat(journaled.snapshots.evaluator().teamOf(Sites.caller("dev"))).doesNotContain("ann", "oncall");
    }
}
