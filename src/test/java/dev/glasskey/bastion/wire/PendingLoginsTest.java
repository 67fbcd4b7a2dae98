package dev.glasskey.bastion.wire;

import static org.assertj.core.api.Assertions.assertThat;

import dev.glasskey.site.Network;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class PendingLoginsTest {
    private long now;
    private final List<String> evicted = new ArrayList<>();
    private final PendingLogins logins = new PendingLogins(4, 3, Duration.ofNanos(100), () -> now);

    private boolean admits(int host, String name) {
        now++;
        return logins.take(Network.one("10.0.0." + host), () -> evicted.add(name))
                .isPresent();
    }

    @Test
    void oneAddress_displacesItsOwnOldest_onceThatHasHadItsChance() {
        assertThat(List.of(admits(1, "a"), admits(1, "b"), admits(1, "c"), admits(1, "d")))
                .containsExactly(true, true, true, false);
        now += 100;
        assertThat(admits(1, "e")).isTrue();
        assertThat(evicted).containsExactly("a");
    }

    @Test
    void whenAllPlacesAreTaken_theLargestHolderMakesWay() {
        assertThat(List.of(admits(2, "alone"), admits(1, "a"), admits(1, "b"), admits(1, "c"), admits(3, "new")))
                .containsOnly(true);
        assertThat(evicted).containsExactly("a");
    }
}
