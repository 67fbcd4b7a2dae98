package dev.glasskey.breakglass;

import static org.assertj.core.api.Assertions.assertThat;

import dev.glasskey.rig.Call;
import dev.glasskey.rig.Rig;
import dev.glasskey.rig.User;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** {@code solo_after}. */
class LoneResponderIT {
    private final Rig rig = Rig.shared();
    private final User alice = rig.newcomer();

    @AfterEach
    void switchOff() {
        rig.push("panic-room-config/solo.yaml", "# " + alice.name());
    }

    @Test
    void author_mayConfirm_onlyAfterTheWait_andFromTheRoom_whichAlertsAndMarksTheReview() {
        String id = alice.breakGlass().get("id").asText();
        Call call = alice.inRoom().ssh("vault-1", "expr 40 + 2");
        String request = call.waitsFor(1);
        alice.inRoom().verb("approve " + request).refused("own_request");
        rig.push("panic-room-config/solo.yaml", "breakglass: {solo_after: 1h}");
        assertThat(alice.inRoom().verb("approve " + request).refused("own_request"))
                .contains("after");
        rig.push("panic-room-config/solo.yaml", "breakglass: {solo_after: 1s}");
        alice.verb("approve " + request).refused("own_request");

        Call.eventually(() -> alice.inRoom().approve(request));

        assertThat(call.ok()).isEqualTo("42\n");
        assertThat(rig.event("command.started", "request", request).get("solo").asBoolean())
                .isTrue();
        assertThat(rig.node().err()).contains(alice.name() + " went ahead alone in breakglass " + id);
        alice.verb("close " + id).ok();
        assertThat(rig.peer().verb("reviews").ok()).containsPattern(id + ".*SOLO");
    }

    @Test
    void neverAfterADenial_norOutsideBreakglass() throws InterruptedException {
        rig.push("panic-room-config/solo.yaml", "breakglass: {solo_after: 1s}");
        alice.breakGlass();
        Call denied = alice.inRoom().ssh("vault-1", "true");
        Call ordinary = alice.ssh("core-1", "true");
        rig.peer().verb("deny " + denied.waitsFor(1)).ok();
        String waiting = ordinary.waitsFor(1);
        Thread.sleep(1100);
        alice.inRoom().verb("approve " + denied.waitsFor(1)).refused("already_ended");
        alice.inRoom().verb("approve " + waiting).refused("own_request");
        ordinary.process.destroy();
    }

    @Test
    void alsoWhereARuleAsksForOtherApprovers() {
        rig.push("panic-room-config/solo.yaml", "breakglass: {solo_after: 1s}");
        alice.breakGlass();
        Call call = alice.inRoom().ssh("core-1", "echo alone | cat");
        Call.eventually(() -> alice.inRoom().verb("approve " + call.waitsFor(1)).ok());
        assertThat(call.ok()).isEqualTo("alone\n");
    }
}
