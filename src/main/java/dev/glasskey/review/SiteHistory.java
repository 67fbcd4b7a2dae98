package dev.glasskey.review;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.base.Suppliers;
import dev.glasskey.journal.Entry;
import dev.glasskey.journal.Field;
import dev.glasskey.policy.Caller;
import dev.glasskey.policy.Rulebook;
import dev.glasskey.site.Copies;
import dev.glasskey.site.Network;
import dev.glasskey.site.Room;
import dev.glasskey.site.SiteFiles;
import dev.glasskey.text.Refusal;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.Collections;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The versions of the site that one journal says were in force, for as far as it has been read. */
final class SiteHistory {
    /** A load is journaled just before it takes effect, and a use a little after it was decided. */
    private static final Duration OVERLAP = Duration.ofMinutes(1);

    private final Copies copies;
    private final Deque<Version> recent = new ArrayDeque<>();

    private final class Version {
        final Map<String, String> digests;
        final @Nullable JsonNode journaledRooms;
        final Supplier<Optional<Rulebook>> book = Suppliers.memoize(this::load);

        @Nullable
        Instant replaced;

        Version(Map<String, String> digests, @Nullable JsonNode journaledRooms) {
            this.digests = digests;
            this.journaledRooms = journaledRooms;
        }

        private Optional<Rulebook> load() {
            try {
                return Optional.of(new Rulebook(copies.site(digests)));
            } catch (Refusal noCopy) {
                return Optional.empty();
            }
        }

        /** Empty if the rooms are not known. */
        Optional<List<Network>> networksOf(String room) {
            if (journaledRooms != null) {
                return Optional.of(journaledRooms
                        .path(room)
                        .valueStream()
                        .map(network -> Network.parse(network.asText()))
                        .toList());
            }
            return book.get()
                    .filter(any -> digests.containsKey(SiteFiles.PANIC_ROOM))
                    .map(found -> Optional.ofNullable(
                                    found.site().panicRoom().rooms().get(room))
                            .map(Room::networks)
                            .orElse(List.of()));
        }
    }

    SiteHistory(Copies copies) {
        this.copies = copies;
    }

    void loaded(Entry entry) {
        Version last = recent.peekLast();
        var digests = new HashMap<String, String>(last == null ? Map.of() : last.digests);
        digests.put(entry.text(Field.FOLDER), entry.text(Field.SHA256));
        boolean rooms = entry.text(Field.FOLDER).equals(SiteFiles.PANIC_ROOM);
        if (last != null) {
            last.replaced = entry.time();
        }
        recent.add(new Version(
                digests,
                rooms
                        ? (entry.has(Field.ROOMS) ? entry.field(Field.ROOMS, JsonNode.class) : null)
                        : last == null ? null : last.journaledRooms));
        forgetOld(entry.time());
    }

    private void forgetOld(Instant now) {
        recent.removeIf(version ->
                version.replaced != null && version.replaced.plus(OVERLAP).isBefore(now));
    }

    /** Empty if neither the journal nor a copy of the site says what the rooms were. */
    Optional<Boolean> isInRoom(String address, String room, Instant when) {
        forgetOld(when);
        return recent.stream()
                .flatMap(version -> version.networksOf(room).stream())
                .map(networks -> Network.address(address)
                        .filter(from -> Network.anyContains(networks, from))
                        .isPresent())
                .reduce(Boolean::logicalOr);
    }

    /** Whether the site joined these two names or keys in one human. It is false where there is no copy of it. */
    boolean joins(Caller one, Caller other, Instant when) {
        forgetOld(when);
        return recent.stream()
                .flatMap(version -> version.book.get().stream())
                .map(book -> !Collections.disjoint(
                        book.humans().behind(one.name(), one.key()),
                        book.humans().behind(other.name(), other.key())))
                .reduce(Boolean::logicalAnd)
                .orElse(false);
    }
}
