package dev.glasskey.mining.trail;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.hash.Hashing;
import dev.glasskey.text.Code;
import dev.glasskey.text.Moments;
import dev.glasskey.text.Refusal;
import dev.glasskey.text.Visible;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** Says what a record counts as: who used which actions on which day. The threads that read share one. */
final class Normaliser {
    private static final Pattern YEAR = Pattern.compile("(?:199|2[01]\\d)\\d-.*");
    private static final Pattern SESSION = Pattern.compile("^(arn:[a-z-]+):sts::([^:]*):assumed-role/([^/]+)/.*");
    private static final int DATE = "2026-03-01".length();
    private static final int USUAL_TIME = "2026-03-01T09:00:00Z".length();

    private final ActionNames names = new ActionNames();
    private final Map<String, Integer> days = new ConcurrentHashMap<>();
    private final Map<String, Optional<Item.Principal>> actors = new ConcurrentHashMap<>();
    private final boolean allResources;

    Normaliser(boolean allResources) {
        this.allResources = allResources;
    }

    /** Refuses a record that lacks what every CloudTrail record has. */
    Item of(RawRecord record) {
        if (record.time.isEmpty() || record.name.isEmpty() || record.source.isEmpty()) {
            throw new Refusal(
                    Code.BAD_DATA,
                    "a record has no event "
                            + (record.time.isEmpty() ? "time" : record.name.isEmpty() ? "name" : "source"),
                    "");
        }
        int day = day(record.time);
        long id = record.id.isEmpty()
                ? 0
                : Hashing.farmHashFingerprint64()
                        .hashBytes(record.id.getBytes(UTF_8))
                        .asLong();
        ActionNames.Needs needs = names.of(record);
        Skip skip =
                record.failed ? Skip.FAILED : record.type.equals("AwsServiceEvent") ? Skip.NO_PRINCIPAL : needs.none();
        Item.Principal who = skip == null ? who(record).orElse(null) : null;
        if (who == null) {
            Skip nobody =
                    record.identity.equals("Root") || record.issuer.endsWith(":root") ? Skip.ROOT : Skip.NO_PRINCIPAL;
            return new Item.Dated(id, day, record.synthetic, null, Objects.requireNonNullElse(skip, nobody));
        }
        Map<String, List<String>> resources = allResources || record.name.equals("AssumeRole")
                ? needs.actions().stream()
                        .collect(Collectors.toMap(action -> action, action -> Arns.of(action, record)))
                : Map.of();
        return new Item.Dated(
                id, day, record.synthetic, new Item.ApiCall(who, needs.actions(), resources, record.unsure), null);
    }

    private int day(String time) {
        return time.length() == USUAL_TIME && time.endsWith("Z")
                ? remembered(days, time.substring(0, DATE), () -> parse(time))
                : parse(time);
    }

    private static int parse(String time) {
        if (!YEAR.matcher(time.strip()).matches()) {
            throw new Refusal(Code.BAD_DATA, Visible.quoted(time) + " is not a time like 2026-03-01T09:00:00Z", "");
        }
        return (int) LocalDate.ofInstant(Moments.parse(time, ZoneOffset.UTC), ZoneOffset.UTC)
                .toEpochDay();
    }

    /** A session counts as whoever issued it: its role, or the user behind a federated user. */
    private Optional<Item.Principal> who(RawRecord record) {
        String arn = record.issuer.isEmpty() ? record.arn : record.issuer;
        if (arn.isEmpty()) {
            return record.identity.equals("IAMUser") && !record.user.isEmpty()
                    ? who("arn:" + record.partition() + ":iam::" + record.account + ":user/" + record.user)
                    : Optional.empty();
        }
        return who(arn.contains(":sts:") ? SESSION.matcher(arn).replaceFirst("$1:iam::$2:role/$3") : arn);
    }

    private Optional<Item.Principal> who(String arn) {
        return remembered(actors, arn, () -> Actor.of(arn).map(actor -> new Item.Principal(actor, arn)));
    }

    /** Looks first, because {@code computeIfAbsent} may take a lock even for a key that is there. */
    private static <T> T remembered(Map<String, T> known, String key, Supplier<T> work) {
        T value = known.get(key);
        return value != null ? value : known.computeIfAbsent(key, unused -> work.get());
    }
}
