package dev.glasskey.mining.advice;

import dev.glasskey.data.DataDirectory;
import dev.glasskey.policy.PolicyTests;
import dev.glasskey.policy.SiteWarnings;
import dev.glasskey.site.Copies;
import dev.glasskey.site.Site;
import dev.glasskey.site.SiteFiles;
import dev.glasskey.text.Code;
import dev.glasskey.text.Durations;
import dev.glasskey.text.Refusal;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Fits a site to what its journal shows.
 *
 * @param window how far back from the journal's end use counts
 * @param least how long something must have been there, unused, before it is taken away
 * @param repeats how many approvals make a command a habit, and how many grants show how long they are needed
 */
public record Advisor(Duration window, Duration least, int repeats) {
    public static final Advisor USUAL = new Advisor(Duration.ofDays(90), Duration.ofDays(30), 5);

    private static final int MOST_REFUSED = 500;

    public Advisor {
        if (least.compareTo(Duration.ofDays(1)) < 0 || window.compareTo(least) < 0 || repeats < 2) {
            throw new Refusal(
                    Code.USAGE,
                    "The least history must be 1d or more, the window no shorter than that, and the repeats 2 or more.",
                    "");
        }
    }

    /** Reads both directories, also while a node runs on them, and writes to neither. */
    public Advice advise(Path site, DataDirectory data) throws IOException {
        SiteFiles files = SiteFiles.read(site).vetted(new PolicyTests());
        if (!files.problems().isEmpty()) {
            throw new Refusal(
                    Code.BAD_SITE, files.problems().get(0).toString(), "`glasskey check` lists all that is wrong.");
        } else if (files.site().isEmpty()) {
            throw new Refusal(
                    Code.BAD_SITE,
                    "Nothing was found in " + site + ".",
                    "A site is the directory that holds policy/ and bastion/.");
        }
        Activity all = Activity.read(data);
        Instant from = Collections.max(List.of(all.first(), all.last().minus(window)));
        var notes = new ArrayList<String>();
        var proposals = new ArrayList<Proposal>();
        Optional<Site> earlier = earlier(all, from, data, notes);
        earlier.ifPresent(then -> {
            proposals.addAll(new UnusedAccess(files.site(), then, all, from).proposals());
            proposals.addAll(new LongGrants(files.site(), all, from, repeats).proposals());
        });
        proposals.addAll(new RepeatedCommands(files.site(), all, from, repeats).proposals(notes));
        notes.add(
                "Only this data directory's journals were read. What was used through another node looks unused here.");

        var patching = new PatchBuilder(site, files.site());
        List<Advice.Finding> findings = patching.take(proposals);
        String patch = patching.diff();
        if (!patch.isEmpty()) {
            newWarnings(files.site(), patching.site()).forEach(warning -> notes.add("After the patch: " + warning));
        }

        List<Advice.Refused> refused =
                patch.isEmpty() ? List.of() : new PolicyReplay(all, files.site(), patching.site()).refused();
        return new Advice(
                new Advice.Evidence(
                        from,
                        all.last(),
                        (int) all.sessionsSince(from).count(),
                        (int) all.asksSince(from).count(),
                        earlier.isPresent()),
                findings,
                patch,
                refused.stream().limit(MOST_REFUSED).toList(),
                refused.size(),
                notes);
    }

    private static Stream<String> newWarnings(Site before, Site after) {
        UnaryOperator<String> unnumbered = warning -> warning.replaceAll(":\\d+", "");
        Set<String> old = SiteWarnings.of(before).stream().map(unnumbered).collect(Collectors.toSet());
        return SiteWarnings.of(after).stream().filter(warning -> !old.contains(unnumbered.apply(warning)));
    }

    /** The site as it was long enough ago, if the journal since then can show that something is not needed. */
    private Optional<Site> earlier(Activity all, Instant from, DataDirectory data, List<String> notes) {
        Duration covered = Duration.between(from, all.last());
        long busy = all.sessionsSince(from)
                .map(session -> session.start().truncatedTo(ChronoUnit.DAYS))
                .distinct()
                .count();
        long busyNeeded = Math.max(1, least.toDays() / 3);
        String doubt;
        if (covered.compareTo(least) < 0) {
            doubt = "the journal covers " + Durations.format(covered) + ", and " + Durations.format(least)
                    + " is needed";
        } else if (busy < busyNeeded) {
            doubt = "the journal has sessions on " + busy + " days, and " + busyNeeded + " are needed";
        } else if (all.lastGap().isAfter(from)) {
            doubt = "records were lost or damaged at " + all.lastGap();
        } else {
            try {
                return Optional.of(new Copies(data.snapshot())
                        .site(all.digestsAt(all.last().minus(least))));
            } catch (Refusal missing) {
                doubt = "what is new in the site cannot be told from what is unused. " + Refusal.causeOf(missing);
            }
        }
        notes.add("Nothing is taken away or shortened: " + doubt + ".");
        return Optional.empty();
    }
}
