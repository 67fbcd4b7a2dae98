package dev.glasskey.drill;

import static org.assertj.core.api.Assertions.assertThat;

import dev.glasskey.rig.Sites;
import dev.glasskey.site.Drill;
import dev.glasskey.site.Schedule;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class TimetableTest {
    private static Drill drill(String cron, String zone) {
        return new Drill(
                "d", false, Schedule.parse(cron, ZoneId.of(zone)), "hq", List.of(), false, null, null, Duration.ZERO);
    }

    /** The moments at which it runs, with a restart at each step. */
    private static List<String> runs(Path directory, Drill drill, String from, Duration step, int steps) {
        var runs = new ArrayList<String>();
        for (int count = 0; count < steps; count++) {
            Instant now = Instant.parse(from).plus(step.multipliedBy(count));
            var timetable = new Timetable(directory.resolve("timetable.json"));
            for (Drill due : timetable.due(List.of(drill), now)) {
                runs.add(now.toString());
                timetable.done(due, now);
            }
        }
        return runs;
    }

    @Test
    void followsItsZone_acrossAChangeOfClocks(@TempDir Path directory) {
        assertThat(runs(
                        directory,
                        drill("0 9 * * *", "Europe/Berlin"),
                        "2026-03-28T00:00:00Z",
                        Duration.ofMinutes(30),
                        96))
                .containsExactly("2026-03-28T08:00:00Z", "2026-03-29T07:00:00Z");
    }

    @Test
    void weekOfDowntime_isMadeUpByOneRun(@TempDir Path directory) {
        Drill hourly = drill("0 * * * *", "UTC");
        assertThat(runs(directory, hourly, "2026-03-01T00:10:00Z", Duration.ofMinutes(1), 2))
                .isEmpty();
        assertThat(runs(directory, hourly, "2026-03-08T00:10:00Z", Duration.ofMinutes(10), 6))
                .containsExactly("2026-03-08T00:10:00Z", "2026-03-08T01:00:00Z");
    }

    @ParameterizedTest
    @ValueSource(strings = {"daily", "0 0 9 * * *", "61 * * * *", "0 0 31 2 *"})
    void wrongSchedule_isRefused(String cron) {
        assertThat(Sites.outcome(() -> drill(cron, "UTC"))).isEqualTo("usage");
    }
}
