package dev.glasskey.review;

import dev.glasskey.data.DataDirectory;
import dev.glasskey.journal.Entry;
import dev.glasskey.journal.Field;
import dev.glasskey.journal.Kind;
import dev.glasskey.journal.Segments;
import dev.glasskey.text.Refusal;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.stream.Collectors;

/** Collects the audit records of one breakglass, in the same pass that verifies the journals.  */
public record Inquiry(Review review, List<Entry> records, Timeline timeline) {
    static Inquiry into(Review review, Set<String> opener, DataDirectory data) throws IOException {
        var gathering = new Collector(review, opener);
        String fault = null;
        try {
            Verification.ofAll(data, Map.of(), gathering, gathering.sessions::contains);
        } catch (Refusal refusal) {
            // The reviewer of a damaged record needs to see what there is of it all the more.
            fault = refusal.why();
            gathering = new Collector(review, opener);
            Collector again = gathering;
            for (DataDirectory each : data.withPeers()) {
                Segments.readAll(each.journal(), line -> line.entry().ifPresent(again));
            }
        }
        List<Entry> records = gathering.records.stream()
                .sorted(Comparator.comparing(Entry::time))
                .toList();
        String finding = fault != null
                ? fault
                : "The journal's chain and checkpoints verify, and so does each sealed recording of this breakglass.";
        // A standby's journal comes in after the node's own records of the same time were read.
        Review whole = review;
        for (Entry entry : records) {
            whole = whole.withGrant(entry, opener);
        }
        return new Inquiry(
                whole, records, Timeline.of(records, new Timeline.Check(fault == null, finding, gathering.cautions())));
    }

    /** The digest of each recording that has been sealed, by session. */
    static Map<String, String> digests(List<Entry> records) {
        return records.stream()
                .filter(each -> each.is(Kind.SESSION_ENDED) && each.has(Field.RECORDING_SHA256))
                .collect(Collectors.toMap(
                        each -> each.text(Field.SESSION),
                        each -> each.text(Field.RECORDING_SHA256),
                        (first, second) -> first,
                        TreeMap::new));
    }

    private static final class Collector implements Consumer<Entry> {
        private final Review review;
        private final List<Entry> records = new ArrayList<>();
        private final Set<String> sessions = new TreeSet<>();
        private boolean gap;

        private final Set<String> opener;

        Collector(Review review, Set<String> opener) {
            this.opener = opener;
            this.review = review;
        }

        @Override
        public void accept(Entry entry) {
            boolean own = entry.text(Field.BREAKGLASS).equals(review.id().value());
            if (own && entry.is(Kind.SESSION_STARTED)) {
                sessions.add(entry.text(Field.SESSION));
            }
            gap |= entry.is(Kind.JOURNAL_GAP) && entry.time().isAfter(review.opened());
            if (own || sessions.contains(entry.text(Field.SESSION)) || review.hasMeanwhile(entry, opener)) {
                records.add(entry);
            }
        }

        List<String> cautions() {
            var cautions = new ArrayList<String>();
            Set<String> sealed = digests(records).keySet();
            sessions.stream()
                    .filter(session -> !sealed.contains(session))
                    .forEach(session -> cautions.add("Session " + session + " has no sealed recording."));
            for (Entry entry : records) {
                if (entry.has(Field.RECORDING_HAS_GAPS)) {
                    cautions.add("The recording of session " + entry.text(Field.SESSION) + " has gaps.");
                } else if (entry.is(Kind.RECORDING_REMOVED)) {
                    cautions.add("The recording of session " + entry.text(Field.SESSION) + " was removed for its age.");
                }
            }
            if (gap) {
                cautions.add("Since it was opened, a node has stopped with events that it could not journal.");
            }
            return cautions;
        }
    }
}
