package dev.glasskey.grant;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.glasskey.rig.Call;
import dev.glasskey.rig.Rig;
import dev.glasskey.rig.User;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.Locale;
import org.junit.jupiter.api.Test;

/** Memberships, through ssh. */
class MembershipIT {
    private final Rig rig = Rig.shared();
    private final User alice = rig.newcomer();
    private final User peer = rig.peer();

    @Test
    void quorum_needsDistinctPeers_andTheClockStartsAtTheLastApproval() {
        String id = alice.request("two-keys", "10m");
        alice.verb("approve " + id).refused("own_request");
        rig.user("dave").verb("approve " + id).refused("not_an_approver");
        assertThat(peer.ask("approve " + id).get("state").asText()).isEqualTo("pending");
        peer.verb("approve " + id).refused("already_voted");
        alice.ssh("db-1", "true").refused("no_access");

        Instant before = Instant.now().truncatedTo(ChronoUnit.MILLIS);
        JsonNode granted =
                rig.user("other").ask("approve " + id.toUpperCase(Locale.ROOT).replace("-", ""));

        assertThat(Instant.parse(granted.get("expires").asText()))
                .isAfterOrEqualTo(before.plus(Duration.ofMinutes(10)));
        alice.ssh("db-1", "true").ok();
        assertThat(alice.ask("grants").get(0).get("state").asText()).isEqualTo("active");
        assertThat(alice.verb("targets").ok()).containsPattern("db-1 .* allow .*until");
    }

    @Test
    void wait_endsWithTheAnswer() {
        Call yes = alice.verb("request db-admin --reason lagging --wait --json");
        peer.approve(yes.waitsFor(1));
        assertThat(yes.json().get("state").asText()).isEqualTo("active");
        Call no = alice.verb("request two-keys --reason lagging --wait");
        peer.verb("deny " + no.waitsFor(1) + " --reason 'not now'").ok();
        assertThat(no.refused("denied")).contains("not now");
        rig.user("other").verb("approve " + no.waitsFor(1)).refused("already_ended");
    }

    @Test
    void unanswered_lapses() {
        Call call = alice.verb("request hasty --reason lagging --wait");
        call.refused("lapsed");
        rig.event("request.lapsed", "request", call.waitsFor(1));
        assertThat(alice.ask("grants")).isEmpty();
    }

    @Test
    void revoking_isForTheHolderAndTheApprovers() {
        String pending = alice.request("db-admin", "10m");
        peer.verb("revoke " + pending).refused("still_open");
        assertThat(alice.ask("revoke " + pending).get("state").asText()).isEqualTo("withdrawn");
        String grant = alice.grant("10m");
        rig.user("dave").verb("revoke " + grant).refused("not_an_approver");
        assertThat(rig.user("dave").ask("grants --all")).isEmpty();
        assertThat(peer.verb("grants --all").ok()).contains(grant);
        peer.verb("revoke " + grant).ok();
        alice.verb("revoke " + grant).refused("already_ended");
    }

    @Test
    void panicRoomOnlyGroup_isRequestedAndUsedFromARoom() {
        alice.verb("request in-room --reason x").refused("not_in_room");
        peer.approve(alice.inRoom().request("in-room", "10m"));
        alice.inRoom().ssh("db-1", "true").ok();
        alice.ssh("db-1", "true").refused("no_access");
    }

    @Test
    void reasonWhoseQuotesTheLocalShellTookOff_isStillOneReason() {
        assertThat(alice.ask("request db-admin --reason replica is lagging --ticket INC-7")
                        .get("reason")
                        .asText())
                .isEqualTo("replica is lagging");
        assertThat(alice.ask("request db-admin --reason DB can't start")
                        .get("reason")
                        .asText())
                .isEqualTo("DB can't start");
        assertThat(alice.ask("request --reason @/etc/passwd db-admin")
                        .get("reason")
                        .asText())
                .isEqualTo("@/etc/passwd");
    }

    @Test
    void badInput_namesTheCause_andChangesNothing() {
        assertThat(alice.verb("request db-admin --for soon --reason x").refused("usage"))
                .contains("'soon' is not a duration");
        assertThat(alice.verb("request db-admin --for 5h --reason x").refused("too_long"))
                .contains("4h at most");
        assertThat(alice.verb("request db-admn --reason x").refused("not_found"))
                .contains("Did you mean 'db-admin'?");
        assertThat(alice.verb("request db-admin").refused("usage")).contains("--reason");
        assertThat(alice.verb("request db-admin --reason ' '").refused("usage")).contains("empty");
        assertThat(alice.verb("request db-admin --reason 'unclosed").refused("usage"))
                .contains("never closed");
        assertThat(alice.verb("request db-admin --reason " + "x".repeat(1001)).refused("too_large"))
                .contains("1000");
        assertThat(alice.verb("aprove x").refused("usage")).contains("Did you mean 'approve'?");
        assertThat(alice.verb("approve '\033[2J'").refused("not_found")).contains("'<ESC>[2J' is not an id");
        alice.verb("approve 2222-2222").refused("not_found");
        rig.user("dave").verb("request db-admin --reason x").refused("not_eligible");
        assertThat(alice.ask("grants")).isEmpty();
    }
}
