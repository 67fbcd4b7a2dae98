package dev.glasskey.grant;

import static org.assertj.core.api.Assertions.assertThat;

import dev.glasskey.rig.Call;
import dev.glasskey.rig.Rig;
import dev.glasskey.rig.User;
import org.junit.jupiter.api.Test;

/** Waiting for a membership, through ssh. {@link MembershipsTest} has the rules. */
class MembershipIT {
    private final Rig rig = Rig.shared();
    private final User alice = rig.newcomer();
    private final User peer = rig.peer();

    @Test
    void wait_endsWithTheAnswer() {
        Call yes = alice.verb("request db-admin --reason lagging --wait --json");
        peer.approve(yes.waitsFor(1));
        assertThat(yes.json().get("state").asText()).isEqualTo("active");
        alice.ssh("db-1", "true").ok();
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
}
