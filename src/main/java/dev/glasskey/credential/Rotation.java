package dev.glasskey.credential;

import dev.glasskey.data.DurableFiles;
import dev.glasskey.text.Code;
import dev.glasskey.text.Durations;
import dev.glasskey.text.Refusal;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;

/**
 * Takes the site's keys through a rotation. Nodes that are one step apart honour each other's work. A step writes before
 * it removes, so that a crash loses no key, and running it again finishes it.
 */
public final class Rotation {
    /** How long a bearer token lasts at most, and a breakglass by default. */
    public static final Duration SHORTEST_OVERLAP = Duration.ofHours(1);

    private final Path keys;
    private final Clock clock;

    public enum Haste {
        /** Waits for what the old key signed to run out. */
        NONE,
        NOW,
        /** Also withdraws trust from what the old journal key signed before. */
        STOLEN
    }

    private interface Step {
        void take(SiteKey key) throws IOException;
    }

    public Rotation(Path keys, Clock clock) {
        SiteKeys.requireSome(keys);
        this.keys = keys;
        this.clock = clock;
    }

    /** Empty for a key that has not been needed yet. */
    public Optional<Overlap<String>> state(SiteKey key) {
        return Files.exists(key.current(keys))
                ? Optional.of(new Ring<>(keys, key, key.format()).fingerprints())
                : Optional.empty();
    }

    /** Makes the next keys, which are trusted and not used. Each step takes no keys for all that are ready, and gives those it changed. */
    public List<SiteKey> stage(Set<SiteKey> named) {
        return take(ready(named, key -> !isStaged(key) && !isSwitched(key), "staged"), key -> {
            Path next = key.next(keys);
            KeyFiles.replace(next, KeyFiles.guarded(next, key.format().maker()::make), key.current(keys));
        });
    }

    /** Puts the next keys to use. The ones before stay trusted. */
    public List<SiteKey> switchOver(Set<SiteKey> named) {
        return take(ready(named, this::isStaged, "switched"), key -> swap(key, key.next(keys), key.previous(keys)));
    }

    /** Takes back a switch, or else discards a staged key. */
    public List<SiteKey> revert(Set<SiteKey> named) {
        return take(ready(named, key -> isStaged(key) || isSwitched(key), "reverted"), key -> {
            if (isSwitched(key)) {
                swap(key, key.previous(keys), key.next(keys));
            } else {
                destroy(key, key.next(keys), false);
            }
        });
    }

    /** Destroys the keys that were switched from. */
    public List<SiteKey> retire(Set<SiteKey> named, Haste haste) throws IOException {
        List<SiteKey> chosen = ready(named, key -> isSwitched(key) && !isStaged(key), "retired");
        for (SiteKey key : chosen) {
            Instant due =
                    Files.getLastModifiedTime(key.previous(keys)).toInstant().plus(SHORTEST_OVERLAP);
            if (haste == Haste.NONE && clock.instant().isBefore(due)) {
                throw new Refusal(
                        Code.STILL_OPEN,
                        "The key " + key + " was switched or copied less than " + Durations.format(SHORTEST_OVERLAP)
                                + " ago, so tokens and emergencies may still rest on the old one. Nothing was changed.",
                        "Wait until " + Durations.moment(due, clock.instant()) + ", or give --now.");
            }
        }
        return take(chosen, key -> destroy(key, key.previous(keys), haste == Haste.STOLEN));
    }

    private boolean isStaged(SiteKey key) {
        return Files.exists(key.next(keys));
    }

    private boolean isSwitched(SiteKey key) {
        return Files.exists(key.previous(keys));
    }

    private List<SiteKey> ready(Set<SiteKey> named, Predicate<SiteKey> isReady, String done) {
        for (SiteKey key : named) {
            if (!isReady.test(key)) {
                throw outOfTurn("The key " + key + " cannot be " + done + " while it is "
                        + state(key).map(Overlap::toString).orElse("missing") + ".");
            }
        }
        List<SiteKey> chosen = Arrays.stream(SiteKey.values())
                .filter(named.isEmpty() ? isReady : named::contains)
                .toList();
        if (chosen.isEmpty()) {
            throw outOfTurn("No key is ready to be " + done + ".");
        }
        return chosen;
    }

    private static Refusal outOfTurn(String why) {
        return new Refusal(
                Code.FAILED,
                why + " Nothing was changed.",
                "The steps are stage, switch and retire. `glasskey keys list` shows how far each key is.");
    }

    private List<SiteKey> take(List<SiteKey> chosen, Step step) {
        if (!Files.isWritable(keys) || chosen.stream().anyMatch(key -> Files.isSymbolicLink(key.current(keys)))) {
            throw new Refusal(
                    Code.BAD_DATA,
                    "The keys in " + keys + " are read-only or are links, as in a mounted Secret. Nothing was changed.",
                    "Rotate a copy of them, and roll that out after each step.");
        }
        // This also reads every key, so that a damaged one is not put to use.
        SiteKeys.makeAll(keys);
        try {
            for (SiteKey key : chosen) {
                step.take(key);
                publish(key);
            }
        } catch (IOException e) {
            throw new Refusal(
                    Code.BAD_DATA,
                    "The keys in " + keys + " cannot be changed: " + Refusal.causeOf(e) + ".",
                    "No key was lost. Mend that, and run the step again as their owner.");
        }
        return chosen;
    }

    /** Makes one file the current key, and keeps the key that it replaces in the other. */
    private void swap(SiteKey key, Path in, Path out) throws IOException {
        Path current = key.current(keys);
        if (!Files.exists(out)) {
            KeyFiles.replace(out, Files.readAllBytes(current), current);
        }
        // No key signs before its public half is there to check it with.
        publish(key);
        KeyFiles.replace(current, Files.readAllBytes(in), current);
        publish(key);
        remove(in);
    }

    private void destroy(SiteKey key, Path file, boolean stolen) throws IOException {
        if (key == SiteKey.JOURNAL) {
            JournalKeys.retire(keys, file, clock.instant(), stolen);
        }
        remove(file);
    }

    private static void remove(Path file) throws IOException {
        Files.delete(file);
        DurableFiles.syncName(file);
    }

    private void publish(SiteKey key) throws IOException {
        if (key == SiteKey.HOST) {
            HostKeys.publish(keys);
        } else if (key == SiteKey.JOURNAL) {
            JournalKeys.publish(keys);
        }
    }
}
