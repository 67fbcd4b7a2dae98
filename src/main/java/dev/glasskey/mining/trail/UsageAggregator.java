package dev.glasskey.mining.trail;

import dev.glasskey.text.Code;
import dev.glasskey.text.Refusal;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.IntSummaryStatistics;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/** Adds up the items of all files, on one thread and in their order, so that the same input always gives the same result. */
final class UsageAggregator {
    private final SeenIds seen = new SeenIds();
    private final Map<Actor, Usage> usages = new HashMap<>();
    private final Map<Skip, Long> skipped = new EnumMap<>(Skip.class);
    private final List<String> damaged = new ArrayList<>();
    private final IntSummaryStatistics days = new IntSummaryStatistics();
    private final boolean keepGoing;
    private long calls;
    private long unsure;
    private boolean synthetic;

    UsageAggregator(boolean keepGoing) {
        this.keepGoing = keepGoing;
    }

    void add(Item item) {
        if (item instanceof Item.Dated record) {
            count(record);
        } else if (item instanceof Item.Skipped other) {
            skip(other.why());
        } else if (item instanceof Item.Damaged damage) {
            if (!keepGoing) {
                throw new Refusal(
                        Code.BAD_DATA,
                        "Cannot read " + damage.fault() + ".",
                        "With --keep-going, what can be read of it counts.");
            }
            damaged.add(damage.fault());
        }
    }

    private void count(Item.Dated record) {
        if (record.id() != 0 && !seen.add(record.id())) {
            skip(Skip.DUPLICATE);
            return;
        }
        days.accept(record.day());
        synthetic |= record.synthetic();
        Item.ApiCall apiCall = record.apiCall();
        if (apiCall == null) {
            skip(Objects.requireNonNull(record.skip()));
            return;
        }
        calls++;
        unsure += apiCall.unsure() ? 1 : 0;
        Usage usage = usages.computeIfAbsent(apiCall.who().actor(), Usage::new);
        usage.knownAs(apiCall.who().arn());
        for (String action : apiCall.actions()) {
            usage.add(action, record.day());
            for (String resource : apiCall.resources().getOrDefault(action, List.of())) {
                usage.add(action, record.day(), resource);
            }
        }
    }

    private void skip(Skip why) {
        skipped.merge(why, 1L, Long::sum);
    }

    long records() {
        return days.getCount();
    }

    Trail trail(int files, boolean saidToBeSynthetic) {
        var intake = new Trail.Intake(files, calls, skipped, unsure, damaged, synthetic || saidToBeSynthetic);
        if (records() == 0) {
            throw new Refusal(
                    Code.BAD_DATA, "The input has no CloudTrail record of a call.", String.join(" ", intake.lines()));
        }
        return new Trail(
                usages.values().stream()
                        .sorted(Comparator.comparing(Usage::arn))
                        .toList(),
                new Span(days.getMin(), days.getMax()),
                intake);
    }
}
