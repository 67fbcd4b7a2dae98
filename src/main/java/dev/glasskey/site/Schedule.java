package dev.glasskey.site;

import com.cronutils.model.CronType;
import com.cronutils.model.definition.CronDefinitionBuilder;
import com.cronutils.model.time.ExecutionTime;
import com.cronutils.parser.CronParser;
import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Visible;
import java.time.Instant;
import java.time.ZoneId;
import java.time.ZonedDateTime;
import java.util.Optional;

/** A five-field cron line, read in a time zone. */
public record Schedule(String cron, ZoneId zone, ExecutionTime times) {
    public static Schedule parse(String cron, ZoneId zone) {
        try {
            var schedule = new Schedule(
                    cron,
                    zone,
                    ExecutionTime.forCron(new CronParser(CronDefinitionBuilder.instanceDefinitionFor(CronType.UNIX))
                            .parse(cron)
                            .validate()));
            if (schedule.after(Instant.EPOCH).isEmpty()) {
                throw new IllegalArgumentException("it never comes");
            }
            return schedule;
        } catch (IllegalArgumentException e) {
            throw new Refusal(
                    Code.USAGE,
                    Visible.quoted(cron) + " is not a cron schedule: " + Refusal.causeOf(e) + ".",
                    "Write minute, hour, day, month and weekday, as in \"0 9 * * MON\".");
        }
    }

    public Optional<Instant> after(Instant moment) {
        return times.nextExecution(moment.atZone(zone)).map(ZonedDateTime::toInstant);
    }
}
